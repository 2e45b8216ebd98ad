//! The smallest pairwise arrays on two levels (Kleitman and Spencer; Katona).
//!
//! Think of a column as the set of rows in which it has a 1. With N rows, each column is a different
//! set of ⌈N/2⌉ rows, and none has the first row. Any two columns then show all four pairs. The first
//! row has 00. Two sets of that size among N − 1 rows must meet, which gives 11. Neither set holds the
//! other, which gives 01 and 10.

use super::uniform::push_row;
use crate::model::{Rows, size};

pub(super) fn rows(factors: usize) -> Rows {
    let row_count = size::least_pairwise_rows(factors) as u32;
    // A set has a bit for each row, so the even numbers are the sets without the first row.
    let row_sets: Vec<u32> = (0u32..)
        .step_by(2)
        .filter(|row_set| row_set.count_ones() == row_count.div_ceil(2))
        .take(factors)
        .collect();
    let mut rows = Rows::new(factors);
    for row in 0..row_count {
        push_row(&mut rows, |column| ((row_sets[column] >> row) & 1) as usize);
    }
    rows
}
