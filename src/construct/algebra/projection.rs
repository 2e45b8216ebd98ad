//! Projection (Colbourn): a pairwise array with x levels fewer than a field has, and x factors more.
//!
//! Take the lines a·j + b of GF(q). Each with a slope has every level in exactly one column, so a level
//! that is given up can become a factor: the column in which the row had it. The cell that is left free
//! takes the row's slope, and so meets that factor with every level.

use super::field::Field;
use super::polynomials::value;
use super::uniform::push;
use crate::model::Rows;

pub(super) fn most_factors(order: usize, levels: usize) -> usize {
    2 * order + 1 - levels
}

pub(super) fn row_count(order: usize, levels: usize) -> usize {
    order * (order - 1) + levels
}

/// `levels` is below the field's order.
pub(super) fn rows(field: &Field, levels: usize, factors: usize) -> Rows {
    let (order, mut rows) = (field.order(), Rows::new(factors));
    for level in 0..levels {
        push(&mut rows, |_| level);
    }
    for number in order..order * order {
        let line: Vec<usize> = (0..order).map(|own| value(field, 2, number, own)).collect();
        let slope = (number / order - 1) % levels;
        push(&mut rows, |column| match column.checked_sub(order) {
            None if line[column] < levels => line[column],
            None | Some(0) => slope,
            Some(further) => {
                line.iter().position(|&own| own == order - further).unwrap_or(0) % levels
            }
        });
    }
    rows
}
