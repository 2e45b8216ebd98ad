//! A suite with what its tests did, as the readers hand it in.

use super::causes::Mark;
use crate::model::Suite;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum RowOutcome {
    Passed,
    Failed,
    /// With the reason that was given, which may be empty.
    Skipped(String),
    /// It both failed and passed.
    Flaky,
    /// Something was said of it, but no outcome.
    Unknown,
    Unmentioned,
}

impl RowOutcome {
    pub(super) fn mark(&self) -> Mark {
        match self {
            Self::Passed => Mark::Passed,
            Self::Failed => Mark::Failed,
            Self::Skipped(_) => Mark::Skipped,
            Self::Flaky | Self::Unknown | Self::Unmentioned => Mark::Unknown,
        }
    }

    pub(super) fn is_known(&self) -> bool {
        matches!(self, Self::Passed | Self::Failed)
    }
}

pub(crate) struct Run {
    /// The suite's own rows, and then any that were run besides.
    pub tests: Suite,
    pub own_rows: usize,
    pub outcomes: Vec<RowOutcome>,
    /// The failures in the input that count for no row, each as a clause.
    pub uncounted: Vec<String>,
    /// Whether the request gives a separation, and whether the suite is known to have it.
    pub separation_given: bool,
    pub verified: bool,
}
