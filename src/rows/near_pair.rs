//! Two fault sets that fail nearly the same rows: what both the search and the final check look for.

use super::interactions::FaultSet;
use crate::model::{LevelId, Shape};

/// Two distinguishable fault sets that differ in at most λ rows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NearPair {
    pub sides: [FaultSet; 2],
    /// The number of rows that one side fails and the other does not.
    pub distance: usize,
    /// Whether only the rows that the first side fails alone count, as in a detecting array.
    pub one_way: bool,
}

impl NearPair {
    pub fn new(sides: [FaultSet; 2], distance: usize) -> Self {
        Self { sides, distance, one_way: false }
    }

    /// Whether a test counts toward the pair's distance.
    pub fn is_parted_by(&self, shape: &Shape, test: &[LevelId]) -> bool {
        let fails_first = shape.fails(test, &self.sides[0]);
        let fails_second = shape.fails(test, &self.sides[1]);
        if self.one_way { fails_first && !fails_second } else { fails_first != fails_second }
    }
}
