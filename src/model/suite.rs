//! A test suite: a model and its rows.

use super::factor::{Level, Model};
use super::shape::Rows;

/// A table of tests: each row gives every factor a level.
#[derive(Debug, Clone)]
pub struct Suite {
    pub(crate) model: Model,
    /// One cell for every factor, those with one level too.
    pub(crate) rows: Rows,
}

impl Suite {
    /// The number of tests.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The factors' names, in the order they were given.
    pub fn factor_names(&self) -> impl Iterator<Item = &str> {
        self.model.factors().iter().map(|factor| factor.name.as_str())
    }

    /// Each test's levels as text, in the order of [`factor_names`](Self::factor_names).
    pub fn rows(&self) -> impl Iterator<Item = Vec<&str>> {
        (0..self.row_count()).map(|row| self.levels(row).map(|level| level.text.as_str()).collect())
    }

    pub(crate) fn levels(&self, row: usize) -> impl Iterator<Item = &Level> {
        let cells = self.model.factors().iter().zip(self.rows.row(row));
        cells.map(|(factor, level)| &factor.levels[level.index()])
    }

    /// `t001`, `t002`, …, all of one length so that no id contains another.
    pub(crate) fn test_id(&self, row: usize) -> String {
        let digits = self.row_count().max(100).ilog10() as usize + 1;
        format!("t{:0digits$}", row + 1)
    }
}
