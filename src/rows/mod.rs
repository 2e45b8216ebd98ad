//! Interactions and fault sets, the rows that each fails, and the vector kernels that compare them.
//!
//! A *setting* is one level of one factor, an *interaction* is a few settings of different factors,
//! and a *fault set* is a few interactions. A fault set fails each row that covers one of its
//! members, and those rows are its *row set*. The table of all row sets, which the LocAG paper
//! describes, is here too: see `row_sets`, `partition` and `close_pairs`.
//!
//! It may import `solve`, `control` and `model`.

mod close_pairs;
mod coverage;
mod fault_sets;
mod grid;
mod interactions;
pub(crate) mod kernel;
mod near_pair;
mod partition;
mod ranking;
mod row_sets;
mod tally;
pub(crate) mod twin_classes;
mod twins;

pub(crate) use close_pairs::{ClosePair, close_pairs};
pub(crate) use coverage::uncovered;
pub(crate) use fault_sets::FaultSets;
pub(crate) use grid::{BLOCK_SETTINGS, BLOCK_WORDS, Block, Grid};
pub(crate) use interactions::{FaultSet, Interactions, MOST_FAULTS, Settings};
pub(crate) use near_pair::NearPair;
pub(crate) use partition::Partition;
pub(crate) use row_sets::RowSets;
pub(crate) use tally::{Share, Tally};
