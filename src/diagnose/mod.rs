//! Reads what a suite's tests did: which faults make them fail, or which factors move a measurement.
//!
//! It may import `construct` and the rooms below it.

mod cause;
mod causes;
mod diagnosis;
mod fits;
mod locate;
mod outcomes;
mod pairs;
mod screen;
mod summary;

#[cfg(test)]
mod tests;

pub use cause::Cause;
pub(crate) use cause::causes_in_words;
pub(crate) use causes::{Finding, FoundCause, Hunt, Limit, Mark, Messages, Runs, Test, allowance};
pub use diagnosis::{Conclusion, Diagnosis, Explanation, NextTest, SkippedTest, Tolerance};
pub(crate) use locate::locate;
pub(crate) use outcomes::{RowOutcome, Run};
pub(crate) use pairs::{PairMap, pair_map};
pub use screen::{Effect, FittedModel, RankedFactor, Screening};
pub(crate) use screen::{Experiment, Tuning, screen};
pub(crate) use summary::uncounted_in_words;
