//! The kind of array that a construction makes: one in which all factors have the same levels.

use crate::model::{LevelId, Rows, Shape, size};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Uniform {
    pub strength: usize,
    pub factors: usize,
    pub levels: usize,
}

impl Uniform {
    /// The smallest that holds a shape.
    pub fn around(shape: &Shape, strength: usize) -> Self {
        let levels = shape.factors().map(|factor| shape.level_count(factor)).max().unwrap_or(1);
        Self { strength, factors: shape.factor_count(), levels }
    }

    pub fn shape(self) -> Shape {
        Shape::new(vec![self.levels; self.factors])
    }

    /// Whether that has these levels in every factor.
    pub fn is_all_of(self, shape: &Shape) -> bool {
        shape.setting_count() == self.factors * self.levels
    }

    /// Whether it has them in most.
    pub fn is_near(self, shape: &Shape) -> bool {
        4 * shape.factors().filter(|&own| shape.level_count(own) < self.levels).count()
            <= self.factors
    }

    /// The sets of `strength` factors.
    pub fn sets(self) -> f64 {
        size::binomial(self.factors as f64, self.strength)
    }

    /// The interactions on one set of factors.
    pub fn block(self) -> usize {
        self.levels.saturating_pow(self.strength as u32)
    }
}

/// Adds the row that has `level(column)` in each column.
pub(super) fn push(rows: &mut Rows, level: impl Fn(usize) -> usize) {
    rows.push((0..rows.width()).map(|column| LevelId(level(column) as u16)));
}

/// Exchanges two levels of a column, which loses no coverage.
pub(super) fn exchange(rows: &mut Rows, column: usize, [a, b]: [LevelId; 2]) {
    for row in 0..rows.len() {
        let cell = &mut rows.row_mut(row)[column];
        *cell = [(a, b), (b, a)].iter().find(|own| own.0 == *cell).map_or(*cell, |own| own.1);
    }
}
