//! Reads what a suite's tests did: which faults make them fail, or which factors move a measurement.
//!
//! It may import `construct` and the rooms below it.

mod diagnosis;
mod evidence;
mod explain;
mod follow_up;
mod locate;
mod partial;
mod screen;
mod summary;

#[cfg(test)]
mod tests;

pub use diagnosis::{Conclusion, Diagnosis, Explanation, NextTest, Tolerance};
pub(crate) use evidence::Mark;
pub(crate) use locate::{Run, locate};
pub use screen::{Effect, FittedModel, RankedFactor, Screening};
pub(crate) use screen::{Experiment, Tuning, screen};
