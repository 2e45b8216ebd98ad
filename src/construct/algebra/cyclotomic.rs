//! Arrays of residue classes in a finite field.
//!
//! Row i and column j hold the logarithm of i + j, modulo the levels, and constant rows even out the
//! zero. For two levels and an order of 3 modulo 4 this is Paley's Hadamard matrix.

use super::field::Field;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// With a constant row for each level but the zero's.
    Plain,
    /// With one for that level too. It often parts the last close pairs, and the search drops it if not.
    Padded,
    /// With a constant column and every shift of the levels, which for two levels is the fold-over.
    Developed,
}

impl Form {
    /// The shifts of the levels, and the rows of each.
    pub(super) fn layout(self, order: usize, levels: usize) -> (usize, usize) {
        match self {
            Self::Plain => (1, order + levels - 1),
            Self::Padded => (1, order + levels),
            Self::Developed => (levels, order + 1),
        }
    }
}

/// Gives `push` each row, as its level in each column.
pub(super) fn rows(
    field: &Field,
    levels: usize,
    form: Form,
    push: &mut impl FnMut(&dyn Fn(usize) -> usize),
) {
    let order = field.order();
    let class = |row: usize, column: usize| match (row < order, column < order) {
        (true, true) => field.logarithm(field.add(row, column)),
        (false, true) => 1 + row - order,
        (_, false) => 1,
    };
    let (shifts, height) = form.layout(order, levels);
    for (shift, row) in (0..shifts * height).map(|index| (index / height, index % height)) {
        push(&|column| (class(row, column) + shift) % levels);
    }
}
