//! The power construction (Hartman): q² or q³ factors from a few copies of an array with q.
//!
//! Each factor is a polynomial over GF(q), and in each copy it takes the column of one of its values. An
//! interaction needs a copy in which its factors with different levels have different columns. Two
//! polynomials agree in few places, so one of the copies will do.

use super::field::Field;
use super::polynomials::value;
use super::uniform::{Uniform, exchange, push};
use crate::model::{LevelId, Rows};

/// One more than the copies that an interaction's pairs of different levels can spoil. Turán's number
/// bounds those pairs.
pub(super) fn copies(shape: Uniform, exponent: usize) -> usize {
    let differing =
        |own: usize| (0..own).filter(|other| other % shape.levels != own % shape.levels).count();
    (0..shape.strength).map(differing).sum::<usize>() * (exponent - 1) + 1
}

/// `base` has a column for each element of the field, whose order is at least the copies less one.
pub(super) fn rows(mut base: Rows, field: &Field, shape: Uniform, exponent: usize) -> Rows {
    // All copies can then share the first row.
    for column in 0..base.width() {
        let own = base.row(0)[column];
        exchange(&mut base, column, [own, LevelId(0)]);
    }
    let mut rows = Rows::new(shape.factors);
    for copy in 0..copies(shape, exponent) {
        let columns: Vec<usize> =
            (0..shape.factors).map(|own| value(field, exponent, own, copy)).collect();
        for row in base.iter().skip(copy.min(1)) {
            push(&mut rows, |factor| row[columns[factor]].index());
        }
    }
    rows
}
