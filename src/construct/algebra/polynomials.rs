//! Bush's orthogonal arrays: q^t rows that cover q + 1 factors with q levels at strength t.
//!
//! There is a row for each polynomial over GF(q) with a degree below t. The first q columns hold its
//! values at the q elements, and the last holds its coefficient of the degree t − 1. Any t of those
//! determine the polynomial, so each combination of levels is in exactly one row.
//!
//! A polynomial is written as a number, whose digits in base q are its coefficients, with the constant
//! as the lowest.

use std::ops::Range;

use super::field::{Field, digit};
use super::uniform::push_row;
use crate::model::Rows;

/// The cell in the row of a polynomial that has so many `coefficients`. The column is from 0 to q.
pub(super) fn cell(field: &Field, coefficients: usize, polynomial: usize, column: usize) -> usize {
    let order = field.order();
    if column >= order {
        return digit(polynomial, coefficients - 1, order);
    }
    // This is Horner's rule.
    let mut value = 0;
    for degree in (0..coefficients).rev() {
        value = field.add(field.multiply(value, column), digit(polynomial, degree, order));
    }
    value
}

/// The polynomials a·x + b whose slope a is not zero.
pub(super) fn sloped_lines(order: usize) -> Range<usize> {
    order..order * order
}

/// There must be at most q + 1 factors.
pub(super) fn rows(field: &Field, strength: usize, factors: usize) -> Rows {
    let mut rows = Rows::new(factors);
    for polynomial in 0..field.order().pow(strength as u32) {
        push_row(&mut rows, |column| cell(field, strength, polynomial, column));
    }
    rows
}
