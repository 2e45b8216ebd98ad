//! The power construction (Hartman): q² or q³ factors from a few copies of an array with q factors.
//!
//! The copies stand one above the other, and in each copy every wide factor repeats one of the narrow
//! array's columns. An interaction is covered in a copy if its factors with different levels repeat
//! different columns there.
//!
//! To choose the columns, each wide factor is a polynomial over GF(q) with `exponent` coefficients, and
//! in copy i it takes the column that is its value at i. Two such polynomials agree in at most
//! `exponent` − 1 places. So each pair of factors spoils only that many copies, and with enough copies
//! one is left that will do.

use super::field::Field;
use super::polynomials;
use super::uniform::{Uniform, push_row, swap_levels};
use crate::model::{LevelId, Rows};

/// The copies that are needed: one more than an interaction's pairs of different levels can spoil.
pub(super) fn copies(shape: Uniform, exponent: usize) -> usize {
    // An interaction has the most such pairs when it spreads its levels evenly. That is Turán's number.
    let mut differing_pairs = 0;
    for second in 0..shape.strength {
        for first in 0..second {
            if first % shape.levels != second % shape.levels {
                differing_pairs += 1;
            }
        }
    }
    differing_pairs * (exponent - 1) + 1
}

/// `narrow` has a column for each element of the field, whose order is at least the copies less one.
pub(super) fn rows(mut narrow: Rows, field: &Field, shape: Uniform, exponent: usize) -> Rows {
    // Once the first row is all zeros, it is the same in every copy, and only the first needs it.
    for column in 0..narrow.width() {
        let level = narrow.row(0)[column];
        swap_levels(&mut narrow, column, level, LevelId(0));
    }
    let mut rows = Rows::new(shape.factors);
    for copy in 0..copies(shape, exponent) {
        let columns: Vec<usize> = (0..shape.factors)
            .map(|factor| polynomials::cell(field, exponent, factor, copy))
            .collect();
        let first_row = copy.min(1);
        for row in narrow.iter().skip(first_row) {
            push_row(&mut rows, |factor| row[columns[factor]].index());
        }
    }
    rows
}
