//! The rows of a tied model, with what each cell is needed for and the pairs that are uncovered.
//!
//! A cell's *load* is the weight of the pairs that only its row covers, and that have its literal. No
//! count is kept for a pair. When a row gains or loses a literal, a few other rows with that literal are
//! laid over each other, and only the partners that fewer than two of them have are looked at one by one.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;

use super::task::{Pair, TiedTask};
use crate::bits::{BitMatrix, below, bits, flip, has, insert, members, remove, set_of};
use crate::control::{Control, VectorPath};
use crate::error::Error;
use crate::model::Lit;

/// The words that are laid over each other at once, and the rows that are.
const LANES: usize = 8;
const OVERLAID_ROWS: usize = 24;
/// Weights stop here, which keeps the sum of those in a row within 32 bits.
const HEAVIEST: i32 = 1 << 14;

fn ordered([first, second]: Pair) -> Pair {
    [first.min(second), first.max(second)]
}

pub(super) struct Cells {
    /// A row that is dropped keeps its number. Each is padded to whole vectors.
    pub rows: BitMatrix,
    pub live: Vec<usize>,
    /// For each literal, the live rows that have it.
    pub with: BitMatrix,
    variables: usize,
    loads: Vec<i32>,
    /// The uncovered pairs, each with its weight, and where each is among them.
    pub short: Vec<(Pair, i32)>,
    positions: FxHashMap<Pair, u32>,
    /// The weights above 1, and for each literal whether it is in such a pair with each other.
    weights: FxHashMap<Pair, i32>,
    is_raised: BitMatrix,
    /// Scratch space.
    others: Vec<usize>,
    rare: Vec<u32>,
    vector_path: VectorPath,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl Cells {
    /// `rows` cover every valid pair.
    pub fn new(task: &TiedTask, rows: &[Vec<u64>], control: &Control) -> Result<Self, Error> {
        let size = task.size();
        let mut cells = Self {
            rows: BitMatrix::new(rows.len(), size.next_multiple_of(64 * LANES)),
            live: (0..rows.len()).collect(),
            with: BitMatrix::new(size, rows.len()),
            variables: size / 2,
            loads: vec![0; rows.len() * size / 2],
            short: Vec::new(),
            positions: FxHashMap::default(),
            weights: FxHashMap::default(),
            is_raised: BitMatrix::new(size, size),
            others: Vec::new(),
            rare: Vec::new(),
            vector_path: control.vector_path,
            work: 0,
        };
        for (row, literals) in rows.iter().enumerate() {
            cells.rows[row][..literals.len()].copy_from_slice(literals);
            members(literals).for_each(|own| insert(&mut cells.with[own], row));
        }
        let mut partners = vec![0; cells.rows.words];
        for literal in members(&task.counted).map(Lit::at) {
            control.check()?;
            for (word, valid) in task.valid[literal.index()].iter().enumerate() {
                partners[word] = valid & below(literal.index() + 1, word);
            }
            cells.visit_rare(literal, &partners, |cells, pair, row| {
                row.into_iter().for_each(|row| cells.load(row, pair, 1));
            });
        }
        Ok(cells)
    }

    #[inline(always)]
    pub fn loads(&self, row: usize) -> &[i32] {
        &self.loads[row * self.variables..][..self.variables]
    }

    #[inline(always)]
    fn load(&mut self, row: usize, [first, second]: Pair, weight: i32) {
        self.loads[row * self.variables + first.variable()] += weight;
        if first != second {
            self.loads[row * self.variables + second.variable()] += weight;
        }
    }

    #[inline(always)]
    fn weight(&self, pair: Pair) -> i32 {
        if has(&self.is_raised[pair[0].index()], pair[1].index()) {
            self.weights[&ordered(pair)]
        } else {
            1
        }
    }

    /// `None` if several rows have a pair, and otherwise the one that does, if any.
    #[inline(always)]
    fn only_row(&self, [first, second]: Pair) -> Option<Option<usize>> {
        let mut only = None;
        for (word, (a, b)) in
            self.with[first.index()].iter().zip(&self.with[second.index()]).enumerate()
        {
            let both = a & b;
            if both != 0 {
                if only.is_some() || both & (both - 1) != 0 {
                    return None;
                }
                only = Some(64 * word + both.trailing_zeros() as usize);
            }
        }
        Some(only)
    }

    /// Visits each pair of a literal with one of `partners` that is in at most one row, with that row.
    #[inline(always)]
    fn visit_rare(
        &mut self,
        literal: Lit,
        partners: &[u64],
        mut visit: impl FnMut(&mut Self, Pair, Option<usize>),
    ) {
        let Self { rows, with, others, rare, work, .. } = self;
        others.clear();
        others.extend(members(&with[literal.index()]).take(OVERLAID_ROWS));
        rare.clear();
        dispatch!(self.vector_path, _ => for (block, partners) in partners.as_chunks::<LANES>().0.iter().enumerate() {
            let (mut once, mut twice) = ([0; LANES], [0; LANES]);
            for &row in others.iter() {
                let held = &rows[row].as_chunks::<LANES>().0[block];
                for lane in 0..LANES {
                    twice[lane] |= once[lane] & held[lane];
                    once[lane] |= held[lane];
                }
            }
            for lane in 0..LANES {
                let first = 64 * (block * LANES + lane);
                rare.extend(bits(partners[lane] & !twice[lane]).map(|bit| (first + bit) as u32));
            }
        });
        *work +=
            (40 + partners.len() * (6 + others.len()) / 4 + rare.len() * (8 + with.words)) as u64;
        for place in 0..self.rare.len() {
            let pair = [literal, Lit(self.rare[place])];
            if let Some(row) = self.only_row(pair) {
                visit(self, pair, row);
            }
        }
    }

    /// The counted literals of a row.
    fn partners(&self, task: &TiedTask, row: usize) -> Vec<u64> {
        let mut partners = self.rows[row].to_vec();
        partners.iter_mut().zip(&task.counted).for_each(|(own, counted)| *own &= counted);
        partners
    }

    fn take_out(&mut self, task: &TiedTask, row: usize, literals: impl Iterator<Item = Lit>) {
        let mut partners = self.partners(task, row);
        for literal in literals {
            remove(&mut self.with[literal.index()], row);
            if task.is_counted(literal) {
                self.visit_rare(literal, &partners, |cells, pair, other| {
                    let weight = cells.weight(pair);
                    let Some(other) = other else {
                        cells.load(row, pair, -weight);
                        cells.positions.insert(ordered(pair), cells.short.len() as u32);
                        cells.work += 30;
                        return cells.short.push((ordered(pair), weight));
                    };
                    cells.load(other, pair, weight);
                });
                remove(&mut partners, literal.index());
            }
        }
    }

    /// Gives a row these literals in place of their opposites. It must be valid afterwards.
    pub fn change(&mut self, task: &TiedTask, row: usize, literals: &[Lit]) {
        self.take_out(task, row, literals.iter().map(|&own| !own));
        for literal in literals {
            flip(&mut self.rows[row], literal.index());
            flip(&mut self.rows[row], (!*literal).index());
        }
        let mut partners = self.partners(task, row);
        for &literal in literals.iter().filter(|&&own| task.is_counted(own)) {
            self.visit_rare(literal, &partners, |cells, pair, other| {
                let weight = cells.weight(pair);
                match other {
                    Some(other) => cells.load(other, pair, -weight),
                    None => {
                        cells.load(row, pair, weight);
                        cells.cover(ordered(pair));
                    }
                }
            });
            remove(&mut partners, literal.index());
        }
        literals.iter().for_each(|own| insert(&mut self.with[own.index()], row));
    }

    fn cover(&mut self, pair: Pair) {
        self.work += 30;
        if let Some(position) = self.positions.remove(&pair) {
            self.short.swap_remove(position as usize);
            if let Some((moved, _)) = self.short.get(position as usize) {
                self.positions.insert(*moved, position);
            }
        }
    }

    /// Drops the row at this place among the live ones.
    pub fn drop_row(&mut self, task: &TiedTask, place: usize) {
        let row = self.live.swap_remove(place);
        let literals = set_of(task.size(), members(&self.rows[row]));
        self.take_out(task, row, members(&literals).map(Lit::at));
    }

    /// Makes the uncovered pair at this place count for more.
    pub fn raise(&mut self, place: usize, more: i32) {
        let (pair @ [first, second], weight) = self.short[place];
        self.short[place].1 = weight.saturating_add(more).min(HEAVIEST);
        self.weights.insert(pair, self.short[place].1);
        insert(&mut self.is_raised[first.index()], second.index());
        insert(&mut self.is_raised[second.index()], first.index());
    }

    /// Takes about a quarter off every weight that has been raised, which also keeps them bounded.
    pub fn relax(&mut self) {
        let mut weights = std::mem::take(&mut self.weights);
        self.work += 40 * weights.len() as u64;
        weights.retain(|&pair @ [first, second], weight| {
            let less = 1 + (*weight - 2) / 4;
            *weight -= less;
            match self.only_row(pair) {
                Some(Some(row)) => self.load(row, pair, -less),
                Some(None) => self.short[self.positions[&pair] as usize].1 = *weight,
                None => {}
            }
            if *weight == 1 {
                remove(&mut self.is_raised[first.index()], second.index());
                remove(&mut self.is_raised[second.index()], first.index());
            }
            *weight > 1
        });
        self.weights = weights;
    }
}
