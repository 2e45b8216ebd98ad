//! The rows of a covering suite that is being searched, and the two ways to know what they cover.
//!
//! The cost is the weight of each interaction times the rows that it lacks. A cell's *load* is what
//! changing it would add: the weights of its interactions that have no row to spare. A change of one
//! cell keeps all loads up to date, so judging a change takes no walk through the interactions.

use std::sync::Arc;

use super::task::Task;
use crate::bits::{BitMatrix, bits, flip, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting, Shape};

/// What knows, beside the board, which interactions are *short* of rows.
pub(crate) trait Counts: Sized + Send {
    type Short: Copy;
    /// A short interaction, made ready for [`gains`](Self::gains).
    type Near: Copy + Send;

    /// `rows` cover everything.
    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error>;
    fn board(&self) -> &Board;
    fn work(&mut self) -> &mut u64;
    fn short(&self) -> &[Self::Short];
    fn settings(&self, short: Self::Short) -> InBlock<Setting>;
    /// If it has this setting: it, and its weight.
    fn near(&self, short: Self::Short, setting: Setting) -> Option<(Self::Near, i32)>;
    /// Whether a test would have it, once it is given that setting.
    fn gains(&self, near: Self::Near, test: &[LevelId], setting: (FactorId, LevelId)) -> bool;
    /// Changes a cell, and returns what that adds to the cost.
    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32;
    /// Drops the row at this place among the live ones.
    fn drop_row(&mut self, task: &Task, place: usize);
    /// Makes a short interaction count for more.
    fn raise(&mut self, short: Self::Short);
    /// Takes about a quarter off every weight that has been raised, which also keeps them bounded.
    fn relax(&mut self);
    /// While none is known to be short: whether the rows are to be given out as a solution now. They
    /// must be, if they are one and `is_last`.
    fn is_solution(&mut self, _is_last: bool, _: &Control) -> Result<bool, Error> {
        Ok(true)
    }
}

pub(crate) struct Board {
    pub shape: Shape,
    /// A row that is dropped keeps its number.
    cells: Rows,
    pub live: Vec<usize>,
    /// For each setting the live rows that have it, and all live rows.
    pub with: BitMatrix,
    pub live_set: Vec<u64>,
    loads: Vec<i32>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl Board {
    /// With no loads yet.
    pub fn new(shape: &Shape, rows: &Rows) -> Self {
        let mut with = BitMatrix::new(shape.setting_count(), rows.len());
        for (row, test) in rows.iter().enumerate() {
            shape.settings_of(test).for_each(|own| flip(&mut with[own.index()], row));
        }
        Self {
            shape: shape.clone(),
            cells: rows.clone(),
            live: (0..rows.len()).collect(),
            with,
            live_set: set_of(rows.len(), 0..rows.len()),
            loads: vec![0; rows.len() * rows.width()],
            work: 0,
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[LevelId] {
        self.cells.row(row)
    }

    pub fn rows(&self) -> Rows {
        Rows::of(self.cells.width(), self.live.iter().map(|&row| self.row(row)))
    }

    #[inline]
    pub fn loads(&self, row: usize) -> &[i32] {
        &self.loads[row * self.cells.width()..][..self.cells.width()]
    }

    #[inline(always)]
    pub fn load(&mut self, row: usize, factors: impl Iterator<Item = FactorId>, weight: i32) {
        let first = row * self.cells.width();
        factors.for_each(|factor| self.loads[first + factor.index()] += weight);
    }

    /// Loads the cells of an interaction in all its rows, `but` one.
    pub fn load_all(&mut self, settings: &[Setting], but: usize, weight: i32) {
        let (factors, mut rows): (InBlock<_>, _) =
            (settings.iter().map(|&own| self.shape.factor_of(own)).collect(), Vec::new());
        self.visit_rows(settings, None, |row| rows.extend((row != but).then_some(row)));
        rows.into_iter().for_each(|row| self.load(row, factors.iter().copied(), weight));
        self.work += (60 + settings.len() * self.with.words) as u64;
    }

    /// Visits the live rows that have all these settings, but for the one at `lacked`, which they lack.
    #[inline]
    pub fn visit_rows(
        &self,
        settings: &[Setting],
        lacked: Option<usize>,
        mut visit: impl FnMut(usize),
    ) {
        for (word, &live) in self.live_set.iter().enumerate() {
            let rows = settings.iter().enumerate().fold(live, |rows, (at, own)| {
                let with = self.with[own.index()][word];
                rows & if Some(at) == lacked { !with } else { with }
            });
            bits(rows).for_each(|bit| visit(64 * word + bit));
        }
    }

    pub fn count_rows(&self, settings: &[Setting]) -> u32 {
        let mut count = 0;
        self.visit_rows(settings, None, |_| count += 1);
        count
    }

    pub fn set(&mut self, row: usize, factor: FactorId, level: LevelId) {
        for own in [self.row(row)[factor.index()], level] {
            flip(&mut self.with[self.shape.setting(factor, own).index()], row);
        }
        self.cells.set(row, factor, level);
    }

    /// Takes a row that has left `live` out of the sets.
    pub fn forget(&mut self, row: usize) {
        for own in self.shape.settings_of(self.cells.row(row)) {
            flip(&mut self.with[own.index()], row);
        }
        flip(&mut self.live_set, row);
    }
}
