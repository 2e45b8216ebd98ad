//! Row sets, the scan for close pairs, and the final check.

mod close_pairs;
mod coverage;
mod fault_sets;
mod grid;
mod kernel;
mod masking;
mod method;
mod near_masks;
mod near_pairs;
mod near_sets;
mod partition;
mod query;
mod ranking;
mod rivals;
mod row_sets;
mod separation;
mod stream;
mod sweep;
mod tasks;
mod twin_classes;
mod twins;
mod unions;
mod verdict;
mod verify;

#[cfg(test)]
pub(crate) mod naive;
#[cfg(test)]
mod near_tests;
#[cfg(test)]
mod rule_tests;
#[cfg(test)]
mod tests;

pub(crate) use close_pairs::{ClosePair, close_pairs};
pub(crate) use coverage::uncovered;
pub(crate) use fault_sets::{FaultSet, FaultSets, Interactions, Settings};
pub(crate) use grid::Grid;
pub(crate) use kernel::bits;
pub(crate) use method::Method;
pub(crate) use near_pairs::NearPair;
pub(crate) use partition::Partition;
pub(crate) use row_sets::RowSets;
pub(crate) use separation::separation;
pub use verdict::{Impossible, Indistinguishable, InvalidRow, Verdict, Witness};
pub(crate) use verify::verify;
