//! Arrays of residue classes in a finite field.
//!
//! Row i and column j hold the logarithm of i + j, modulo the levels, and constant rows even out the
//! zero. For two levels and an order of 3 modulo 4 this is Paley's Hadamard matrix.

use super::field::Field;

/// Gives `push` each row, as its level in each column. `developed` adds a constant column and every
/// shift of the levels, which for two levels is the fold-over.
pub(super) fn rows(
    field: &Field,
    levels: usize,
    developed: bool,
    push: &mut impl FnMut(&dyn Fn(usize) -> usize),
) {
    let order = field.order();
    let class = |row: usize, column: usize| match (row < order, column < order) {
        (true, true) => field.logarithm(field.add(row, column)),
        (false, true) => 1 + row - order,
        (_, false) => 1,
    };
    let (shifts, height) = if developed { (levels, order + 1) } else { (1, order + levels - 1) };
    for (shift, row) in (0..shifts * height).map(|index| (index / height, index % height)) {
        push(&|column| (class(row, column) + shift) % levels);
    }
}
