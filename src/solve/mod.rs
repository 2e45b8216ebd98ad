//! Questions about constraints: which tests exist, and which rules contradict each other.

mod census;
mod conflict;
mod oracle;
mod solver;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use census::{Census, count_tests};
pub(crate) use conflict::Referee;
pub(crate) use oracle::Oracle;
pub(crate) use solver::{Demand, Solver};
