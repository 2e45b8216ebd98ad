//! Cyclotomic arrays, which are made of the residue classes of a finite field (Paley; Colbourn).
//!
//! Let v be the level count, and take a field whose order q is 1 modulo v. The logarithm modulo v sorts
//! its nonzero elements into v classes of equal size. The array has a row and a column for each element,
//! and the cell in row i and column j is the class of i + j. The classes of shifted elements behave as
//! if they were independent, so the combinations of levels are spread very evenly. Nothing guarantees
//! coverage, though, and the caller has to check or mend the array.
//!
//! Zero has no logarithm and counts as class 0, so constant rows of the other levels even that out. For
//! two levels and an order of 3 modulo 4, the result is Paley's Hadamard matrix.

use super::field::Field;
use super::uniform::push_row;
use crate::model::Rows;

/// What is added to the q rows and columns of classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// A constant row for each level but 0.
    Plain,
    /// A constant row for every level. The one for level 0 often separates the last close pairs, and
    /// the search drops it if not.
    Padded,
    /// One constant row and a constant column, and then a copy of the whole for each cyclic shift of
    /// the levels. For two levels this is the fold-over.
    Developed,
}

impl Form {
    /// The number of copies, each of which shifts the levels by one more.
    pub(super) fn shifts(self, levels: usize) -> usize {
        match self {
            Self::Plain | Self::Padded => 1,
            Self::Developed => levels,
        }
    }

    pub(super) fn rows_per_shift(self, order: usize, levels: usize) -> usize {
        match self {
            Self::Plain => order + levels - 1,
            Self::Padded => order + levels,
            Self::Developed => order + 1,
        }
    }
}

pub(super) fn rows(field: &Field, levels: usize, form: Form, factors: usize) -> Rows {
    let order = field.order();
    let class = |row: usize, column: usize| {
        if column >= order {
            // This is the constant column.
            1
        } else if row >= order {
            // These are the constant rows, from level 1 up.
            1 + row - order
        } else {
            field.logarithm(field.add(row, column))
        }
    };
    let mut rows = Rows::new(factors);
    for shift in 0..form.shifts(levels) {
        for row in 0..form.rows_per_shift(order, levels) {
            push_row(&mut rows, |column| (class(row, column) + shift) % levels);
        }
    }
    rows
}
