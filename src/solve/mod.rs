//! Which tests the rules allow, and which rules contradict each other.
//!
//! It may import `control` and `model`.

mod census;
mod conflict;
mod every_test;
mod finder;
mod impossible;
mod oracle;
mod pairs;
mod solver;
mod survey;

#[cfg(test)]
mod tests;

pub(crate) use census::Census;
pub(crate) use conflict::Referee;
pub(crate) use every_test::{count_tests, count_tests_to_list, list_tests};
pub(crate) use finder::{Ban, Finder};
pub(crate) use oracle::Oracle;
pub(crate) use solver::{Demand, Solver};
