//! Reads what a suite's tests did: which faults make them fail, or which factors move a measurement.
//!
//! It may import `hunt` and the rooms below it.

mod diagnosis;
mod explanations;
mod fits;
mod locate;
mod screen;
mod summary;
mod tested_suite;
mod tolerance;

#[cfg(test)]
mod tests;

pub use diagnosis::{Conclusion, Diagnosis, Explanation, NextTest, SkippedTest, Tolerance};
pub(crate) use locate::locate;
pub use screen::{Effect, FittedModel, RankedFactor, Screening};
pub(crate) use screen::{Experiment, Tuning, screen};
pub(crate) use tested_suite::TestedSuite;
