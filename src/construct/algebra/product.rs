//! Products of pairwise arrays (Colbourn, Martirosyan, Mullen, Shasha, Sherwood and Yucas).
//!
//! Put two pairwise arrays one above the other, and make a column from each choice of an upper and a
//! lower column. Two such columns differ in at least one of the arrays, and have all their pairs there.
//! So the widths multiply while the rows only add. Two columns that share their upper half have every
//! pair of equal levels there, so the lower array needs no constant rows.
//!
//! Here each lower array is a *layer*: Bush's array of the lines over GF(q) (see `polynomials`) without
//! its constant rows. It has q(q − 1) rows. Its columns 0 to q − 1 hold the values of the lines, and any
//! two of them have every pair of different levels. Its column q holds the slope, which is never zero.

use std::cmp::Ordering;

use super::field::{Field, digit};
use super::polynomials;
use super::uniform::push_row;
use crate::model::Rows;

/// Adds the rows of the layers. `layer_column(factor, layer)` is the column of that layer which the
/// factor repeats, from 0 to q.
fn push_layers(
    rows: &mut Rows,
    field: &Field,
    layers: usize,
    layer_column: impl Fn(usize, usize) -> usize,
) {
    for layer in 0..layers {
        for line in polynomials::sloped_lines(field.order()) {
            push_row(rows, |factor| polynomials::cell(field, 2, line, layer_column(factor, layer)));
        }
    }
}

/// The most factors of [`of_layers`]. Each factor takes a value column in every layer, or the slope
/// column in exactly one layer and value columns in the others.
pub(super) fn most_factors(order: usize, layers: usize) -> usize {
    (order + layers).saturating_mul(order.saturating_pow(layers as u32 - 1))
}

/// The number of rows of [`of_layers`].
pub(super) fn row_count(order: usize, layers: usize) -> usize {
    layers * order * (order - 1) + order
}

/// A pairwise array made of layers alone, and of q further rows for the pairs that they lack.
pub(super) fn of_layers(field: &Field, layers: usize, factors: usize) -> Rows {
    let order = field.order();
    // The factors that take no slope come first. Then comes a batch for each layer, of the factors
    // that take the slope there. The digits of a factor's number choose its value columns.
    let without_slope = order.pow(layers as u32);
    let batch_size = order.pow(layers as u32 - 1);
    let layer_column = |factor: usize, layer: usize| {
        if factor < without_slope {
            return digit(factor, layer, order);
        }
        let slope_layer = (factor - without_slope) / batch_size;
        let number_in_batch = (factor - without_slope) % batch_size;
        match layer.cmp(&slope_layer) {
            Ordering::Less => digit(number_in_batch, layer, order),
            Ordering::Equal => order,
            Ordering::Greater => digit(number_in_batch, layer - 1, order),
        }
    };

    let mut rows = Rows::new(factors);
    push_layers(&mut rows, field, layers, layer_column);
    // The further rows are constant, except that a factor which takes a slope has zero in them. A slope
    // is never zero, so those are the pairs that such a factor lacks.
    for level in 0..order {
        push_row(&mut rows, |factor| if factor < without_slope { level } else { 0 });
    }
    rows
}

/// Widens any pairwise array with so many `levels` by putting layers below it. Each layer multiplies
/// its width by q, which must be at least `levels`.
pub(super) fn widened(
    upper: &Rows,
    levels: usize,
    field: &Field,
    layers: usize,
    factors: usize,
) -> Rows {
    let mut rows = Rows::new(factors);
    for row in upper.iter() {
        push_row(&mut rows, |factor| row[factor % upper.width()].index());
    }
    let mut lower = Rows::new(factors);
    push_layers(&mut lower, field, layers, |factor, layer| {
        digit(factor / upper.width(), layer, field.order())
    });
    for row in lower.iter() {
        push_row(&mut rows, |factor| row[factor].index() % levels);
    }
    rows
}
