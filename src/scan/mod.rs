//! Row sets, the scan for close pairs, and the final check.

mod close_pairs;
mod coverage;
mod fault_sets;
mod kernel;
mod partition;
mod ranking;
mod row_sets;
mod twins;
mod verify;

#[cfg(test)]
pub(crate) mod naive;
#[cfg(test)]
mod tests;

pub(crate) use close_pairs::{ClosePair, close_pairs};
pub(crate) use coverage::uncovered;
pub(crate) use fault_sets::{FaultSets, Interactions, Settings};
pub(crate) use partition::Partition;
pub(crate) use row_sets::RowSets;
pub(crate) use verify::verify;
pub use verify::{Indistinguishable, Verdict, Witness};
