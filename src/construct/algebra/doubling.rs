//! Doubling: twice the factors at strength 3 (Roux; Chateauneuf and Kreher).
//!
//! Take every column of an array of strength 3 twice. That misses only the triples in which a column
//! and its twin have different levels. Such a triple is a pair of settings on two original columns,
//! together with the amount by which the twin differs. So a pairwise array covers them all, if it is
//! repeated once for each nonzero amount, with that amount added to the twins.

use super::uniform::push_row;
use crate::model::Rows;

/// `triples` and `pairs` are covering arrays of strength 3 and 2, each with half of the `factors`.
/// Their column i becomes the factors 2i and 2i + 1.
pub(super) fn rows(triples: &Rows, pairs: &Rows, levels: usize, factors: usize) -> Rows {
    let mut rows = Rows::new(factors);
    for difference in 0..levels {
        let narrow = if difference == 0 { triples } else { pairs };
        for row in narrow.iter() {
            push_row(&mut rows, |factor| {
                let is_twin = factor % 2 == 1;
                let shift = if is_twin { difference } else { 0 };
                (row[factor / 2].index() + shift) % levels
            });
        }
    }
    rows
}
