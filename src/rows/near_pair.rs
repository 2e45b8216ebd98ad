//! Two fault sets that fail nearly the same rows: what both the search and the final check look for.

use super::interactions::FaultSet;
use crate::model::{LevelId, Shape};

/// Two distinguishable fault sets that differ in at most λ rows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NearPair {
    pub sides: [FaultSet; 2],
    pub distance: usize,
    /// Whether only the rows that the first side fails alone count, as in a detecting array.
    pub one_way: bool,
}

impl NearPair {
    pub fn new(sides: [FaultSet; 2], distance: usize) -> Self {
        Self { sides, distance, one_way: false }
    }

    /// Whether a test counts toward its distance.
    pub fn is_parted_by(&self, shape: &Shape, test: &[LevelId]) -> bool {
        let [first, second] = self.sides.each_ref().map(|side| shape.fails(test, side));
        first != second && (first || !self.one_way)
    }
}
