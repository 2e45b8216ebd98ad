//! Doubling at strength 3 (Roux; Chateauneuf and Kreher).
//!
//! Every column is taken twice. That misses only the triples in which a column and its copy differ, and
//! a pairwise array has those, once for each amount by which they can.

use super::uniform::push;
use crate::model::Rows;

/// `triples` and `pairs` are covering arrays of strength 3 and 2, with half the factors.
pub(super) fn rows([triples, pairs]: [&Rows; 2], levels: usize, factors: usize) -> Rows {
    let mut rows = Rows::new(factors);
    for shift in 0..levels {
        for row in if shift == 0 { triples.iter() } else { pairs.iter() } {
            push(&mut rows, |column| (row[column / 2].index() + column % 2 * shift) % levels);
        }
    }
    rows
}
