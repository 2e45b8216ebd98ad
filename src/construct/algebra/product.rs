//! Products of pairwise arrays (Colbourn, Martirosyan, Mullen, Shasha, Sherwood and Yucas).
//!
//! A column of the product is a column of each of two arrays, one above the other. Two of them that share
//! their upper half have every equal pair there, so the lower array needs no constant rows. Here the lower
//! ones are *layers*: the lines with a slope over GF(q).

use super::field::Field;
use super::polynomials::value;
use super::uniform::push;
use crate::model::Rows;

/// Adds the layers for columns that have these places in each, from 0 to q.
fn push_layers(
    rows: &mut Rows,
    field: &Field,
    layers: usize,
    place: impl Fn(usize, usize) -> usize,
) {
    let order = field.order();
    for (layer, line) in
        (0..layers).flat_map(|own| (order..order * order).map(move |line| (own, line)))
    {
        push(rows, |column| value(field, 2, line, place(column, layer)));
    }
}

/// The factors that layers hold by themselves. One layer of each column may use the slope too.
pub(super) fn most_factors(order: usize, layers: usize) -> usize {
    (order + layers).saturating_mul(order.saturating_pow(layers as u32 - 1))
}

pub(super) fn row_count(order: usize, layers: usize) -> usize {
    layers * order * (order - 1) + order
}

/// Layers, and the q rows that they lack. Those are zero in a column that uses a slope, which never is.
pub(super) fn of_layers(field: &Field, layers: usize, factors: usize) -> Rows {
    let (order, mut rows) = (field.order(), Rows::new(factors));
    let (plain, each) = (order.pow(layers as u32), order.pow(layers as u32 - 1));
    let digit = |number: usize, place: usize| number / order.pow(place as u32) % order;
    push_layers(&mut rows, field, layers, |column, layer| match column.checked_sub(plain) {
        None => digit(column, layer),
        Some(further) if further / each == layer => order,
        Some(further) => digit(further % each, layer - usize::from(layer > further / each)),
    });
    (0..order).for_each(|level| push(&mut rows, |column| if column < plain { level } else { 0 }));
    rows
}

/// Any pairwise array with `levels`, widened q times by each layer.
pub(super) fn widened(
    upper: &Rows,
    levels: usize,
    field: &Field,
    layers: usize,
    factors: usize,
) -> Rows {
    let (order, mut lower, mut rows) = (field.order(), Rows::new(factors), Rows::new(factors));
    upper.iter().for_each(|row| push(&mut rows, |column| row[column % row.len()].index()));
    push_layers(&mut lower, field, layers, |own, layer| {
        own / upper.width() / order.pow(layer as u32) % order
    });
    lower.iter().for_each(|row| push(&mut rows, |column| row[column].index() % levels));
    rows
}
