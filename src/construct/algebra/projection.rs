//! Projection (Colbourn): a pairwise array with x levels fewer than a field has, and x factors more.
//!
//! Start from the orthogonal array whose rows are the lines a·j + b over GF(q). Column j holds the
//! line's value at j, and one more column holds its slope a. A line with a nonzero slope takes every
//! value in exactly one column. So a level that is given up can become a new factor, whose level in
//! each row is the column in which the row had that value.
//!
//! The new factor meets each old column with every pair of levels, except where it names that very
//! column. But there the cell held the level that was given up, so it is free. It takes the row's
//! slope, and so supplies the missing pairs.

use super::field::Field;
use super::polynomials;
use super::uniform::{push_constant_rows, push_row};
use crate::model::Rows;

pub(super) fn most_factors(order: usize, levels: usize) -> usize {
    2 * order + 1 - levels
}

pub(super) fn row_count(order: usize, levels: usize) -> usize {
    order * (order - 1) + levels
}

/// `levels` must be below the field's order.
pub(super) fn rows(field: &Field, levels: usize, factors: usize) -> Rows {
    let order = field.order();
    let mut rows = Rows::new(factors);
    // These stand for the lines with a slope of zero.
    push_constant_rows(&mut rows, levels);
    for line in polynomials::sloped_lines(order) {
        let values: Vec<usize> =
            (0..order).map(|column| polynomials::cell(field, 2, line, column)).collect();
        let slope_level = (line / order - 1) % levels;
        push_row(&mut rows, |column| {
            if column < order && values[column] < levels {
                values[column]
            } else if column <= order {
                // This is a free cell, or the column of the slope.
                slope_level
            } else {
                // The new factors stand for the levels that were given up, from the highest down.
                let given_up = order - (column - order);
                values.iter().position(|&value| value == given_up).unwrap_or(0) % levels
            }
        });
    }
    rows
}
