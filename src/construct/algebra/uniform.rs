//! The shape of a *uniform* array, in which all factors have the same number of levels. That is the
//! kind of array that the constructions make. The helpers for writing such arrays are here too.

use crate::model::{LevelId, Rows, Shape, size};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Uniform {
    pub strength: usize,
    pub factors: usize,
    /// The level count of every factor.
    pub levels: usize,
}

impl Uniform {
    /// The smallest uniform shape that holds `shape`: every factor gets its largest level count.
    pub fn around(shape: &Shape, strength: usize) -> Self {
        let levels = shape.factors().map(|factor| shape.level_count(factor)).max().unwrap_or(1);
        Self { strength, factors: shape.factor_count(), levels }
    }

    pub fn shape(self) -> Shape {
        Shape::new(vec![self.levels; self.factors])
    }

    /// Whether every factor of `shape` has the full level count.
    pub fn is_all_of(self, shape: &Shape) -> bool {
        shape.setting_count() == self.factors * self.levels
    }

    /// Whether at least three quarters of the factors of `shape` have the full level count.
    pub fn is_most_of(self, shape: &Shape) -> bool {
        let narrower = shape.factors().filter(|&factor| shape.level_count(factor) < self.levels);
        4 * narrower.count() <= self.factors
    }

    /// The number of sets of `strength` factors.
    pub fn factor_sets(self) -> f64 {
        size::binomial(self.factors as f64, self.strength)
    }

    /// The number of combinations of levels on one set of `strength` factors.
    pub fn combinations(self) -> usize {
        self.levels.saturating_pow(self.strength as u32)
    }
}

/// Adds the row that has `level_in(column)` in each column.
pub(super) fn push_row(rows: &mut Rows, level_in: impl Fn(usize) -> usize) {
    rows.push((0..rows.width()).map(|column| LevelId(level_in(column) as u16)));
}

/// Adds a row with one level throughout, for each level below `levels`.
pub(super) fn push_constant_rows(rows: &mut Rows, levels: usize) {
    for level in 0..levels {
        push_row(rows, |_| level);
    }
}

/// Swaps two levels throughout a column. That only renames them, so it loses no coverage.
pub(super) fn swap_levels(rows: &mut Rows, column: usize, first: LevelId, second: LevelId) {
    for row in 0..rows.len() {
        let cell = &mut rows.row_mut(row)[column];
        if *cell == first {
            *cell = second;
        } else if *cell == second {
            *cell = first;
        }
    }
}
