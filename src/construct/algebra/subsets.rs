//! The smallest pairwise arrays on two levels (Kleitman and Spencer; Katona).
//!
//! The first row is all zeros, and each column is another set of ⌈N/2⌉ of the other rows. Two such
//! sets meet, and neither holds the other.

use super::uniform::push;
use crate::model::{Rows, size};

pub(super) fn rows(factors: usize) -> Rows {
    let count = size::least_pairwise_rows(factors) as u32;
    let sets = (0u32..).step_by(2).filter(|set| set.count_ones() == count.div_ceil(2));
    let (sets, mut rows): (Vec<u32>, _) = (sets.take(factors).collect(), Rows::new(factors));
    (0..count).for_each(|row| push(&mut rows, |column| (sets[column] >> row & 1) as usize));
    rows
}
