//! The final check, which every suite must pass before anyone sees it.
//!
//! It is given the finished rows and nothing else. It may import `rows`, `solve`, `control` and
//! `model`, and never `near`: a search exploits any blind spot of its own scan, so a suite is
//! trusted because a second method agrees.

mod coverage;
mod covers;
mod detecting;
mod every_test;
mod exclusive;
mod one_fault;
mod several_faults;
mod share;
mod symmetry;
mod tasks;
mod validity;
mod verdict;
mod verify;

#[cfg(test)]
mod rule_tests;
#[cfg(test)]
mod tests;

pub(crate) use exclusive::are_exclusive;
pub use verdict::{Impossible, Indistinguishable, InvalidRow, Verdict, Witness};
pub(crate) use verify::{Oracles, verify};
