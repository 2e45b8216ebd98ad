//! Bush's orthogonal arrays: a row for each polynomial of a degree below t over GF(q).
//!
//! The first q columns hold its values, and the last its leading coefficient. Any t of those determine
//! the polynomial, so each combination is in exactly one row.

use super::field::Field;
use super::uniform::push;
use crate::model::Rows;

/// A cell of the row whose coefficients are the digits of `number`, with the constant lowest.
pub(super) fn value(field: &Field, strength: usize, number: usize, column: usize) -> usize {
    let order = field.order();
    let mut downward = (0..strength as u32).rev().map(|place| number / order.pow(place) % order);
    match column < order {
        true => downward.fold(0, |sum, own| field.add(field.multiply(sum, column), own)),
        false => downward.next().unwrap_or(0),
    }
}

/// For at most q + 1 factors.
pub(super) fn rows(field: &Field, strength: usize, factors: usize) -> Rows {
    let mut rows = Rows::new(factors);
    for number in 0..field.order().pow(strength as u32) {
        push(&mut rows, |column| value(field, strength, number, column));
    }
    rows
}
