//! The terms that a model can use, and their correlations with residuals.
//!
//! A term is 1 in the rows that have its one or two settings. The terms on one pair of factors
//! share no row, so a single pass over the rows sums a residual for all of them; and the pass serves
//! a whole vector of residuals at once.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Shape};
use crate::rows::Settings;

/// Residuals that are correlated in one pass.
pub(super) const LANES: usize = 16;
const MOST_ALIASES: usize = 20;

pub(super) type TermId = usize;
type Aliases = FxHashMap<TermId, Vec<TermId>>;

/// The terms on one factor, or on two. Single factors come first.
struct Block {
    factors: [FactorId; 2],
    /// What a level of the first factor adds to a term's id: 0 if there is just one factor.
    stride: usize,
    terms: std::ops::Range<TermId>,
}

pub(super) struct Terms<'a> {
    shape: &'a Shape,
    /// For each factor, its level in each row.
    columns: Vec<Vec<u16>>,
    row_count: usize,
    blocks: Vec<Block>,
    /// For each term, one over its centred square norm; or 0 if it is constant or an alias.
    weights: Vec<f32>,
    /// For a term, later ones that have just its rows or just the others.
    aliases: Aliases,
}

impl<'a> Terms<'a> {
    pub fn new(shape: &'a Shape, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let pairs =
            shape.factors().flat_map(|a| shape.factors().skip(a.index() + 1).map(move |b| [a, b]));
        let (mut blocks, mut count) = (Vec::new(), 0);
        for factors @ [first, second] in shape.factors().map(|factor| [factor; 2]).chain(pairs) {
            let stride = if first == second { 0 } else { shape.level_count(second) };
            let size = shape.level_count(first) * stride.max(1);
            blocks.push(Block { factors, stride, terms: count..count + size });
            count += size;
        }
        let column = |factor: FactorId| rows.iter().map(|row| row[factor.index()].0).collect();
        let columns = shape.factors().map(column).collect();
        let mut terms = Self {
            shape,
            columns,
            row_count: rows.len(),
            blocks,
            weights: Vec::new(),
            aliases: FxHashMap::default(),
        };
        (terms.weights, terms.aliases) = terms.weigh(control)?;
        Ok(terms)
    }

    /// Sets of rows are compared by the XOR of a random key for each row.
    fn weigh(&self, control: &Control) -> Result<(Vec<f32>, Aliases), Error> {
        let mut random = Random::new(0);
        let keys: Vec<u64> = (0..self.row_count).map(|_| random.word()).collect();
        let all = keys.iter().fold(0, |all, key| all ^ key);
        let (mut weights, mut first_with) = (Vec::new(), FxHashMap::default());
        let mut aliases: Aliases = FxHashMap::default();
        for block in &self.blocks {
            control.check()?;
            let mut sums = vec![(0, 0); block.terms.len()];
            for (place, key) in self.places(block).zip(&keys) {
                sums[place] = (sums[place].0 + 1, sums[place].1 ^ key);
            }
            for (term, (rows, key)) in block.terms.clone().zip(sums) {
                let varies = 0 < rows && rows < self.row_count;
                let first = varies.then(|| *first_with.entry(key.min(key ^ all)).or_insert(term));
                let norm = (rows * (self.row_count - rows)) as f32 / self.row_count as f32;
                weights.push(if first == Some(term) { 1.0 / norm } else { 0.0 });
                // The other level of the same factor is no news.
                if let Some(first) = first.filter(|first| !block.terms.contains(first)) {
                    let known = aliases.entry(first).or_default();
                    known.extend((known.len() < MOST_ALIASES).then_some(term));
                }
            }
        }
        Ok((weights, aliases))
    }

    /// For each row, the place in the block of the term that it has.
    #[inline(always)]
    fn places(&self, block: &Block) -> impl Iterator<Item = usize> {
        let ([first, second], stride) =
            (block.factors.map(|factor| &self.columns[factor.index()]), block.stride);
        first
            .iter()
            .zip(second)
            .map(move |(&first, &second)| usize::from(first) * stride + usize::from(second))
    }

    fn block(&self, term: TermId) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.terms.end <= term)]
    }

    pub fn settings(&self, term: TermId) -> Settings {
        let Block { factors: [first, second], stride, terms } = self.block(term);
        let setting =
            |factor: &FactorId, level: usize| self.shape.setting(*factor, LevelId(level as u16));
        match (term - terms.start, *stride) {
            (place, 0) => Settings::from_iter([setting(first, place)]),
            (place, stride) => Settings::from_iter([
                setting(first, place / stride),
                setting(second, place % stride),
            ]),
        }
    }

    pub fn is_pair(&self, term: TermId) -> bool {
        term >= self.shape.setting_count()
    }

    /// Pairs far outnumber single settings, so the best of them fits better by luck alone. This is
    /// that head start in the logarithm of the error, as in an information criterion.
    pub fn price_of_a_pair(&self) -> f64 {
        let (singles, pairs) = self.weights.split_at(self.shape.setting_count());
        let usable =
            |weights: &[f32]| weights.iter().filter(|&&weight| weight > 0.0).count().max(1) as f64;
        2.0 * (usable(pairs) / usable(singles)).ln().max(0.0) / self.row_count as f64
    }

    pub fn aliases(&self, term: TermId) -> &[TermId] {
        self.aliases.get(&term).map_or(&[], Vec::as_slice)
    }

    /// A term's value in each row.
    pub fn column(&self, term: TermId) -> Vec<f64> {
        let block = self.block(term);
        self.places(block)
            .map(|place| f64::from(u8::from(block.terms.start + place == term)))
            .collect()
    }

    /// For each of up to [`LANES`] centred residuals, the `most` single settings that correlate best
    /// with it, and as many pairs.
    pub fn best_for(
        &self,
        residuals: &[&[f64]],
        most: usize,
        control: &Control,
    ) -> Result<Vec<Vec<TermId>>, Error> {
        control.check()?;
        let mut rows = vec![[0f32; LANES]; self.row_count];
        for (lane, residual) in residuals.iter().enumerate() {
            let largest =
                residual.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
            rows.iter_mut()
                .zip(*residual)
                .for_each(|(row, value)| row[lane] = (value / largest) as f32);
        }
        let (singles, pairs) = self.blocks.split_at(self.shape.factor_count());
        let [singles, pairs] =
            [singles, pairs].map(|blocks| self.best_in(blocks, &rows, most, control));
        let lanes = singles.into_iter().zip(pairs).take(residuals.len());
        Ok(lanes
            .map(|(singles, pairs)| {
                singles.into_iter().chain(pairs).map(|(_, term)| term).collect()
            })
            .collect())
    }

    /// For each lane, the best terms of some blocks, after their scores.
    fn best_in(
        &self,
        blocks: &[Block],
        rows: &[[f32; LANES]],
        most: usize,
        control: &Control,
    ) -> Vec<Vec<(f32, TermId)>> {
        let mut best: Vec<Vec<(f32, TermId)>> = vec![Vec::new(); LANES];
        // The score that a term must beat in each lane.
        let (mut bars, mut sums) = ([0f32; LANES], Vec::new());
        dispatch!(control.vector_path, _simd => for block in blocks {
            sums.clear();
            sums.resize(block.terms.len(), [0f32; LANES]);
            for (place, row) in self.places(block).zip(rows) {
                sums[place] = std::array::from_fn(|lane| sums[place][lane] + row[lane]);
            }
            for (term, sum) in block.terms.clone().zip(&sums) {
                let scores: [f32; LANES] = std::array::from_fn(|lane| sum[lane] * sum[lane] * self.weights[term]);
                if !scores.iter().zip(&bars).fold(false, |any, (score, bar)| any | (score > bar)) {
                    continue;
                }
                for ((best, bar), score) in best.iter_mut().zip(&mut bars).zip(scores).filter(|((_, bar), score)| *score > **bar) {
                    best.insert(best.partition_point(|(other, _)| *other >= score), (score, term));
                    best.truncate(most);
                    *bar = best.get(most - 1).map_or(0.0, |(score, _)| *score);
                }
            }
        });
        best
    }
}
