//! A finished suite, wherever it was built.

use crate::construct::StoppedBy;
use crate::model::Suite;
use crate::runner::Outcome;

/// A suite that this process or a server has built, with what `generate` tells the user about it.
pub(super) struct Built {
    pub suite: Suite,
    pub verified: bool,
    pub lower_bound: u64,
    pub elapsed_s: f64,
    pub cancelled: bool,
    pub timed_out: bool,
    pub warnings: Vec<String>,
}

impl From<Outcome> for Built {
    fn from(Outcome { suite, summary, warnings }: Outcome) -> Self {
        Self {
            suite,
            verified: summary.verified,
            lower_bound: summary.lower_bound,
            elapsed_s: summary.elapsed_s,
            cancelled: summary.stopped_by == StoppedBy::Cancelled,
            timed_out: summary.stopped_by == StoppedBy::Timeout,
            warnings,
        }
    }
}
