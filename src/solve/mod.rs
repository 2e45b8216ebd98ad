//! Which tests the rules allow, and which rules contradict each other.
//!
//! It may import `control` and `model`.

mod census;
mod conflict;
mod finder;
mod oracle;
mod solver;

#[cfg(test)]
mod tests;

pub(crate) use census::{Census, count_tests};
pub(crate) use conflict::Referee;
pub(crate) use finder::{Ban, Finder};
pub(crate) use oracle::Oracle;
pub(crate) use solver::{Demand, Solver};
