//! Orthogonal arrays: all words of a linear code over a finite field.
//!
//! Each column is a vector of GF(q)ⁿ. There is a row for every vector of that space, and a cell is the
//! dot product of its row and its column. Columns whose vectors are linearly independent then have each
//! combination of levels equally often. So the columns are chosen to have as few short dependencies as
//! can be. Vectors are written as numbers, with their coordinates as digits in base q.

use super::field::{Field, digit};
use super::uniform::push_row;
use crate::model::{Random, Rows};

pub(super) fn rows(
    field: &Field,
    dimension: u32,
    factors: usize,
    strength: usize,
    random: &mut Random,
) -> Rows {
    let columns = choose_columns(field, dimension, factors, strength, random);
    let mut rows = Rows::new(factors);
    for row_vector in 0..field.order().pow(dimension) {
        push_row(&mut rows, |column| dot_product(field, dimension, row_vector, columns[column]));
    }
    rows
}

fn dot_product(field: &Field, dimension: u32, left: usize, right: usize) -> usize {
    let order = field.order();
    let mut sum = 0;
    for position in 0..dimension as usize {
        let product = field.multiply(digit(left, position, order), digit(right, position, order));
        sum = field.add(sum, product);
    }
    sum
}

/// Chooses the columns greedily. Each is the vector that can be made in the fewest ways from one earlier
/// column, then from two, and so on. Two interactions name at most 2t columns, so dependencies among
/// more columns than that do not matter.
fn choose_columns(
    field: &Field,
    dimension: u32,
    factors: usize,
    strength: usize,
    random: &mut Random,
) -> Vec<usize> {
    let vector_count = field.order().pow(dimension);
    let mut candidates: Vec<usize> = (1..vector_count).collect();
    random.shuffle(&mut candidates);

    // `ways[vector * lengths + length]` counts the ways to write the vector as a linear combination of
    // `length` chosen columns. At first there is only the empty combination, which gives zero.
    let lengths = 2 * strength;
    let mut ways = vec![0u64; vector_count * lengths];
    ways[0] = 1;

    let mut columns = Vec::new();
    while columns.len() < factors
        && let Some(&column) =
            candidates.iter().min_by_key(|&&vector| &ways[vector * lengths..][..lengths])
    {
        columns.push(column);
        // Each earlier combination, plus a multiple of the new column, is a combination one longer.
        let earlier_ways = ways.clone();
        for scalar in 1..field.order() {
            let multiple = field.multiply_vector(scalar, column);
            for (vector, ways_to_vector) in earlier_ways.chunks_exact(lengths).enumerate() {
                let sum = field.add(vector, multiple);
                let ways_to_sum = &mut ways[sum * lengths..][1..lengths];
                for (longer, &shorter) in ways_to_sum.iter_mut().zip(ways_to_vector) {
                    *longer = longer.saturating_add(shorter);
                }
            }
        }
    }
    columns
}
