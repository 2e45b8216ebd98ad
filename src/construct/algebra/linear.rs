//! Orthogonal arrays: all words of a linear code over a finite field.

use super::field::Field;
use crate::model::Random;

/// Gives `push` each row, as its level in each column.
pub(super) fn rows(
    field: &Field,
    dimension: u32,
    (factors, strength): (usize, usize),
    random: &mut Random,
    push: &mut impl FnMut(&dyn Fn(usize) -> usize),
) {
    let order = field.order();
    let columns = independent_columns(field, dimension, factors, strength, random);
    for word in 0..order.pow(dimension) {
        let term = |column: usize, place: u32| {
            field.multiply(word / order.pow(place) % order, column / order.pow(place) % order)
        };
        push(&|column| {
            (0..dimension).fold(0, |sum, place| field.add(sum, term(columns[column], place)))
        });
    }
}

/// Chooses vectors one at a time, each a combination of as few short lists of the earlier ones as
/// can be. Two interactions name at most 2t columns, so longer lists do not matter.
fn independent_columns(
    field: &Field,
    dimension: u32,
    count: usize,
    strength: usize,
    random: &mut Random,
) -> Vec<usize> {
    let (order, lengths) = (field.order(), 2 * strength);
    let mut vectors: Vec<usize> = (1..order.pow(dimension)).collect();
    random.shuffle(&mut vectors);
    // For each vector and length, the ways to make it from that many of the chosen columns.
    let mut ways = vec![0u64; (vectors.len() + 1) * lengths];
    ways[0] = 1;
    let mut columns = Vec::new();
    while columns.len() < count
        && let Some(&column) =
            vectors.iter().min_by_key(|&&vector| &ways[vector * lengths..][..lengths])
    {
        columns.push(column);
        let before = ways.clone();
        for scalar in 1..order {
            let digit = |place: usize| field.multiply(scalar, column / place % order) * place;
            let multiple: usize = (0..dimension).map(|place| digit(order.pow(place))).sum();
            for (vector, earlier) in before.chunks_exact(lengths).enumerate() {
                let sum = &mut ways[field.add(vector, multiple) * lengths..][1..lengths];
                sum.iter_mut()
                    .zip(earlier)
                    .for_each(|(ways, &more)| *ways = ways.saturating_add(more));
            }
        }
    }
    columns
}
