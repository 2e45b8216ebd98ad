//! The rows of a covering suite while it is being searched, indexed by setting.
//!
//! Each cell has a *load*, which is what changing it would add to the cost: the weights of its
//! interactions that have no row to spare. The loads are kept up to date through every change, so
//! the search can judge a change without going through the cell's interactions.

use crate::bits::{BitMatrix, bits, flip, set_of};
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting, Shape};

pub(super) struct WorkingSuite {
    pub shape: Shape,
    /// All rows, dropped ones too, so that no row ever changes its number.
    cells: Rows,
    /// The numbers of the rows that have not been dropped, as a list and as a bit set.
    pub live_rows: Vec<usize>,
    pub live_set: Vec<u64>,
    /// For each setting, the live rows that have it.
    pub rows_with: BitMatrix,
    /// The load of each cell, row after row.
    loads: Vec<i32>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl WorkingSuite {
    /// Indexes `rows`. All loads start at 0.
    pub fn new(shape: &Shape, rows: &Rows) -> Self {
        let mut rows_with = BitMatrix::new(shape.setting_count(), rows.len());
        for (row, test) in rows.iter().enumerate() {
            for setting in shape.settings_of(test) {
                flip(&mut rows_with[setting.index()], row);
            }
        }
        Self {
            shape: shape.clone(),
            cells: rows.clone(),
            live_rows: (0..rows.len()).collect(),
            live_set: set_of(rows.len(), 0..rows.len()),
            rows_with,
            loads: vec![0; rows.len() * rows.width()],
            work: 0,
        }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[LevelId] {
        self.cells.row(row)
    }

    /// A copy of the live rows.
    pub fn to_rows(&self) -> Rows {
        Rows::of(self.cells.width(), self.live_rows.iter().map(|&row| self.row(row)))
    }

    /// The load of each cell of a row.
    #[inline]
    pub fn loads(&self, row: usize) -> &[i32] {
        &self.loads[row * self.cells.width()..][..self.cells.width()]
    }

    /// Adds `weight` to the loads of these cells of a row.
    #[inline(always)]
    pub fn add_load(&mut self, row: usize, factors: impl Iterator<Item = FactorId>, weight: i32) {
        let row_start = row * self.cells.width();
        for factor in factors {
            self.loads[row_start + factor.index()] += weight;
        }
    }

    /// Adds `weight` to the loads of an interaction's cells in every row that has it, but for
    /// `except_row`.
    pub fn add_load_in_all_rows(
        &mut self,
        interaction: &[Setting],
        except_row: Option<usize>,
        weight: i32,
    ) {
        let factors: InBlock<FactorId> =
            interaction.iter().map(|&setting| self.shape.factor_of(setting)).collect();
        let mut rows = Vec::new();
        self.visit_rows(interaction, None, |row| {
            if Some(row) != except_row {
                rows.push(row);
            }
        });
        for row in rows {
            self.add_load(row, factors.iter().copied(), weight);
        }
        self.work += (60 + interaction.len() * self.rows_with.words) as u64;
    }

    /// Visits the live rows that have all of `settings`. If `lacked` is an index into `settings`,
    /// it visits the rows that lack that setting and have all the others.
    #[inline]
    pub fn visit_rows(
        &self,
        settings: &[Setting],
        lacked: Option<usize>,
        mut visit: impl FnMut(usize),
    ) {
        for (word, &live) in self.live_set.iter().enumerate() {
            let mut rows = live;
            for (index, setting) in settings.iter().enumerate() {
                let rows_with = self.rows_with[setting.index()][word];
                rows &= if Some(index) == lacked { !rows_with } else { rows_with };
            }
            for bit in bits(rows) {
                visit(64 * word + bit);
            }
        }
    }

    /// The number of live rows that have all of `settings`.
    pub fn count_rows(&self, settings: &[Setting]) -> u32 {
        let mut count = 0;
        self.visit_rows(settings, None, |_| count += 1);
        count
    }

    /// Changes a cell. The caller sees to the loads.
    pub fn set(&mut self, row: usize, factor: FactorId, level: LevelId) {
        let old_setting = self.shape.setting(factor, self.row(row)[factor.index()]);
        let new_setting = self.shape.setting(factor, level);
        flip(&mut self.rows_with[old_setting.index()], row);
        flip(&mut self.rows_with[new_setting.index()], row);
        self.cells.set(row, factor, level);
    }

    /// Takes a row out of the bit sets, once the caller has taken it out of `live_rows`.
    pub fn unindex_row(&mut self, row: usize) {
        for setting in self.shape.settings_of(self.cells.row(row)) {
            flip(&mut self.rows_with[setting.index()], row);
        }
        flip(&mut self.live_set, row);
    }
}
