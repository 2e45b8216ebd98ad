//! The rows of a pairwise suite as sets of literals, with the uncovered pairs and what each cell is
//! needed for.
//!
//! A *cell* is one variable in one row. Its *load* is the weight of the pairs that have its literal
//! and that only its row covers, which is what changing it would cost.
//!
//! No count is kept for a pair. When a row gains or loses a literal, a few other rows with that
//! literal are laid over each other, and only the partners that fewer than two of them have are
//! looked at one by one.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;

use super::literal_set::{Pair, intersect, literals_of, literals_of_word};
use super::task::FeatureTask;
use super::tuning::{MOST_WEIGHT, OVERLAID_ROWS};
use crate::bits::{BitMatrix, below, flip, has, insert, members, remove};
use crate::construct::search::weight_decay::decay_of;
use crate::control::{Control, VectorPath};
use crate::error::Error;
use crate::model::Lit;

/// The words of a bit set that are handled at once, as one *chunk*. They fill the widest vector
/// register.
const LANES: usize = 8;

/// The form in which a pair is a key.
fn ordered([first, second]: Pair) -> Pair {
    [first.min(second), first.max(second)]
}

#[derive(Clone, Copy)]
pub(super) struct UncoveredPair {
    pub pair: Pair,
    pub weight: i32,
}

/// The rows that have a pair.
enum PairRows {
    None,
    Only(usize),
    Several,
}

pub(super) struct PairCoverage {
    /// The literals of each row, padded to whole chunks. A dropped row stays here, so that no row
    /// ever changes its number.
    pub rows: BitMatrix,
    /// The numbers of the rows that have not been dropped.
    pub live_rows: Vec<usize>,
    /// For each literal, the live rows that have it.
    rows_with: BitMatrix,
    variable_count: usize,
    /// The load of each cell, row after row.
    loads: Vec<i32>,
    pub uncovered: Vec<UncoveredPair>,
    /// For each uncovered pair, its position in `uncovered`.
    uncovered_positions: FxHashMap<Pair, u32>,
    /// The weights that are above 1.
    raised: FxHashMap<Pair, i32>,
    /// For each literal, its partners in those pairs. This saves most lookups in the map.
    raised_partners: BitMatrix,
    /// Scratch space for `find_rare_partners`.
    overlaid_rows: Vec<usize>,
    rare_partners: Vec<Lit>,
    vector_path: VectorPath,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl PairCoverage {
    /// `rows` must cover every valid pair.
    pub fn new(task: &FeatureTask, rows: &[Vec<u64>], control: &Control) -> Result<Self, Error> {
        let literal_count = task.literal_count();
        let mut coverage = Self {
            rows: BitMatrix::new(rows.len(), literal_count.next_multiple_of(64 * LANES)),
            live_rows: (0..rows.len()).collect(),
            rows_with: BitMatrix::new(literal_count, rows.len()),
            variable_count: task.variable_count(),
            loads: vec![0; rows.len() * task.variable_count()],
            uncovered: Vec::new(),
            uncovered_positions: FxHashMap::default(),
            raised: FxHashMap::default(),
            raised_partners: BitMatrix::new(literal_count, literal_count),
            overlaid_rows: Vec::new(),
            rare_partners: Vec::new(),
            vector_path: control.vector_path,
            work: 0,
        };
        for (row, literals) in rows.iter().enumerate() {
            coverage.rows[row][..literals.len()].copy_from_slice(literals);
            for literal in members(literals) {
                insert(&mut coverage.rows_with[literal], row);
            }
        }
        let mut partners = vec![0; coverage.rows.words];
        for literal in literals_of(&task.setting_literals) {
            control.check()?;
            // Each pair is visited once, from its greater literal.
            for (word, valid) in task.valid_partners[literal.index()].iter().enumerate() {
                partners[word] = valid & below(literal.index() + 1, word);
            }
            coverage.visit_rare_pairs(literal, &partners, |coverage, pair, only_row| {
                if let Some(row) = only_row {
                    coverage.add_load(row, pair, 1);
                }
            });
        }
        Ok(coverage)
    }

    /// The load of each variable in a row.
    #[inline(always)]
    pub fn loads(&self, row: usize) -> &[i32] {
        &self.loads[row * self.variable_count..][..self.variable_count]
    }

    /// The number of live rows that have a pair.
    pub fn count_rows(&self, [first, second]: Pair) -> usize {
        let words = self.rows_with[first.index()].iter().zip(&self.rows_with[second.index()]);
        words
            .map(|(with_first, with_second)| (with_first & with_second).count_ones() as usize)
            .sum()
    }

    /// Adds `weight` to the loads of a pair's cells in one row.
    #[inline(always)]
    fn add_load(&mut self, row: usize, [first, second]: Pair, weight: i32) {
        self.loads[row * self.variable_count + first.variable()] += weight;
        if first != second {
            self.loads[row * self.variable_count + second.variable()] += weight;
        }
    }

    #[inline(always)]
    fn weight(&self, pair: Pair) -> i32 {
        if has(&self.raised_partners[pair[0].index()], pair[1].index()) {
            self.raised[&ordered(pair)]
        } else {
            1
        }
    }

    #[inline(always)]
    fn rows_of(&self, [first, second]: Pair) -> PairRows {
        let words = self.rows_with[first.index()].iter().zip(&self.rows_with[second.index()]);
        let mut only_row = None;
        for (word, (with_first, with_second)) in words.enumerate() {
            let with_both = with_first & with_second;
            if with_both == 0 {
                continue;
            }
            if only_row.is_some() || !with_both.is_power_of_two() {
                return PairRows::Several;
            }
            only_row = Some(64 * word + with_both.trailing_zeros() as usize);
        }
        only_row.map_or(PairRows::None, PairRows::Only)
    }

    /// Visits each pair of `literal` with one of `partners` that is in at most one row, with that
    /// row.
    #[inline(always)]
    fn visit_rare_pairs(
        &mut self,
        literal: Lit,
        partners: &[u64],
        mut visit: impl FnMut(&mut Self, Pair, Option<usize>),
    ) {
        self.overlaid_rows.clear();
        self.overlaid_rows.extend(members(&self.rows_with[literal.index()]).take(OVERLAID_ROWS));
        dispatch!(self.vector_path, _ => self.find_rare_partners(partners));
        let overlay_work = partners.len() * (6 + self.overlaid_rows.len()) / 4;
        let counting_work = self.rare_partners.len() * (8 + self.rows_with.words);
        self.work += (40 + overlay_work + counting_work) as u64;
        for position in 0..self.rare_partners.len() {
            let pair = [literal, self.rare_partners[position]];
            let only_row = match self.rows_of(pair) {
                PairRows::None => None,
                PairRows::Only(row) => Some(row),
                PairRows::Several => continue,
            };
            visit(self, pair, only_row);
        }
    }

    /// Fills `rare_partners` with those of `partners` that fewer than two of the `overlaid_rows`
    /// have.
    #[inline(always)]
    fn find_rare_partners(&mut self, partners: &[u64]) {
        self.rare_partners.clear();
        for (chunk, partners) in partners.as_chunks::<LANES>().0.iter().enumerate() {
            let mut seen_once = [0; LANES];
            let mut seen_twice = [0; LANES];
            for &row in &self.overlaid_rows {
                let literals = &self.rows[row].as_chunks::<LANES>().0[chunk];
                for lane in 0..LANES {
                    seen_twice[lane] |= seen_once[lane] & literals[lane];
                    seen_once[lane] |= literals[lane];
                }
            }
            for lane in 0..LANES {
                let rare = partners[lane] & !seen_twice[lane];
                self.rare_partners.extend(literals_of_word(chunk * LANES + lane, rare));
            }
        }
    }

    /// The literals of a row that stand for settings.
    fn setting_literals_of(&self, task: &FeatureTask, row: usize) -> Vec<u64> {
        let mut literals = self.rows[row].to_vec();
        intersect(&mut literals, &task.setting_literals);
        literals
    }

    /// Takes a row out of all pairs that have one of these `literals`. The row itself is left as it
    /// is.
    fn leave_pairs(&mut self, task: &FeatureTask, row: usize, literals: impl Iterator<Item = Lit>) {
        let mut partners = self.setting_literals_of(task, row);
        for literal in literals {
            remove(&mut self.rows_with[literal.index()], row);
            if !task.is_setting(literal) {
                continue;
            }
            self.visit_rare_pairs(literal, &partners, |coverage, pair, other_row| {
                let weight = coverage.weight(pair);
                if let Some(other_row) = other_row {
                    coverage.add_load(other_row, pair, weight);
                } else {
                    coverage.add_load(row, pair, -weight);
                    coverage.mark_uncovered(ordered(pair), weight);
                }
            });
            // A pair of two of the literals must be left only once.
            remove(&mut partners, literal.index());
        }
    }

    /// Puts a row into all pairs that have one of these `literals`, which it has just gained.
    fn enter_pairs(&mut self, task: &FeatureTask, row: usize, literals: &[Lit]) {
        let mut partners = self.setting_literals_of(task, row);
        for &literal in literals.iter().filter(|&&literal| task.is_setting(literal)) {
            self.visit_rare_pairs(literal, &partners, |coverage, pair, other_row| {
                let weight = coverage.weight(pair);
                if let Some(other_row) = other_row {
                    coverage.add_load(other_row, pair, -weight);
                } else {
                    coverage.add_load(row, pair, weight);
                    coverage.mark_covered(ordered(pair));
                }
            });
            // A pair of two of the literals must be entered only once.
            remove(&mut partners, literal.index());
        }
        for literal in literals {
            insert(&mut self.rows_with[literal.index()], row);
        }
    }

    #[inline]
    fn mark_uncovered(&mut self, pair: Pair, weight: i32) {
        self.work += 30;
        self.uncovered_positions.insert(pair, self.uncovered.len() as u32);
        self.uncovered.push(UncoveredPair { pair, weight });
    }

    fn mark_covered(&mut self, pair: Pair) {
        self.work += 30;
        if let Some(position) = self.uncovered_positions.remove(&pair) {
            self.uncovered.swap_remove(position as usize);
            if let Some(moved) = self.uncovered.get(position as usize) {
                self.uncovered_positions.insert(moved.pair, position);
            }
        }
    }

    /// Gives a row these literals in place of their opposites. It must be valid afterwards.
    pub fn change_row(&mut self, task: &FeatureTask, row: usize, gained: &[Lit]) {
        self.leave_pairs(task, row, gained.iter().map(|&literal| !literal));
        for &literal in gained {
            flip(&mut self.rows[row], literal.index());
            flip(&mut self.rows[row], (!literal).index());
        }
        self.enter_pairs(task, row, gained);
    }

    /// Drops the row at this position among the live rows.
    pub fn drop_row(&mut self, task: &FeatureTask, position: usize) {
        let row = self.live_rows.swap_remove(position);
        let literals = self.rows[row].to_vec();
        self.leave_pairs(task, row, literals_of(&literals));
    }

    /// Adds `increase` to the weight of the pair at this position in `uncovered`.
    pub fn raise_weight(&mut self, position: usize, increase: i32) {
        let uncovered = &mut self.uncovered[position];
        uncovered.weight = uncovered.weight.saturating_add(increase).min(MOST_WEIGHT);
        self.raised.insert(uncovered.pair, uncovered.weight);
        let [first, second] = uncovered.pair;
        insert(&mut self.raised_partners[first.index()], second.index());
        insert(&mut self.raised_partners[second.index()], first.index());
    }

    /// Takes about a quarter off every weight that has been raised, which also keeps them bounded.
    pub fn decay_weights(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.work += 40 * raised.len() as u64;
        raised.retain(|&pair, weight| {
            let decay = decay_of(*weight);
            *weight -= decay;
            match self.rows_of(pair) {
                PairRows::None => {
                    let position = self.uncovered_positions[&pair];
                    self.uncovered[position as usize].weight = *weight;
                }
                PairRows::Only(row) => self.add_load(row, pair, -decay),
                PairRows::Several => {}
            }
            if *weight == 1 {
                let [first, second] = pair;
                remove(&mut self.raised_partners[first.index()], second.index());
                remove(&mut self.raised_partners[second.index()], first.index());
            }
            *weight > 1
        });
        self.raised = raised;
    }
}
