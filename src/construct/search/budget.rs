//! How much a search may do.

use std::time::Duration;

use super::first_suite::First;
use super::guard::Guard;
use super::tuning::{
    EFFORTS, EffortScale, FULL_SIZE, LEAST_SHARE, PORTFOLIO_PATIENCE, TIED_PATIENCE,
};
use crate::model::{Budget, Effort, Kind, Spec, size};

/// For a tied model: the work of a scan for each interaction, and how many times as long as its first
/// locating suite it takes to build that twice.
const DESCENT_SCAN_WORK: f64 = 700.0;
const SPLITTING_TIMES: f64 = 4.0;

impl EffortScale {
    /// `share` is that of the usual work.
    fn work(self, scan_work: u64, unit_work: u64, share: f64) -> u64 {
        let most = self.fewest_scans.saturating_mul(unit_work).clamp(self.most, 5 * self.most);
        ((self.usual as f64 * share) as u64).max(self.scans.saturating_mul(scan_work)).min(most)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Allowance {
    /// Counted work, in rough nanoseconds. It does not depend on the machine, so nor do the rows.
    Work { total: u64, patience: u64 },
    /// Since the start of the run.
    Time(Duration),
}

impl Allowance {
    pub fn new(spec: &Spec, first: &First) -> Self {
        let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
        let effort = match spec.budget {
            Budget::Seconds(seconds) => return Self::Time(Duration::from_secs_f64(seconds)),
            Budget::Effort(effort) => effort,
        };
        let scale @ EffortScale { patience, .. } = EFFORTS[effort as usize];
        if first.tied.is_some() && !size::goes_on_when_tied(spec) {
            return Self::Work { total: 0, patience: 0 };
        }
        // A tiny model runs out of improvements long before the usual allowance is spent.
        let size =
            size::interactions(shape, guarantee.strength) * guarantee.faults as f64 / FULL_SIZE;
        let share = (size * size * size).clamp(LEAST_SHARE, 1.0);
        let total = scale.work(first.scan_work, first.unit_work, share);
        let patience = match first.task {
            None if first.tied.is_some() && guarantee.kind == Kind::Covering => {
                (TIED_PATIENCE * patience).saturating_mul(first.scan_work)
            }
            None => total,
            Some(_) if effort == Effort::Quick || Guard::is_needed(spec) => {
                patience.saturating_mul(first.scan_work)
            }
            Some(_) => (PORTFOLIO_PATIENCE * patience).saturating_mul(first.scan_work),
        };
        Self::Work { total, patience }
    }

    /// A line whose scans cost more would show nothing in time.
    pub fn most_scan_work(self) -> u64 {
        match self {
            Self::Work { total, .. } => total / 2,
            Self::Time(time) => 2 * time.as_nanos() as u64,
        }
    }

    /// Whether more search is unlikely to pay: it has gone on without a smaller suite for its
    /// patience, and for as long again as it took to find the last one.
    pub fn is_futile(self, work: u64, improved_at: u64) -> bool {
        matches!(self, Self::Work { patience, .. } if work - improved_at > patience + improved_at)
    }
}

/// About how long a tied or a walked model takes on one core, if it does not meet its lower bound.
pub(crate) fn expected_seconds(spec: &Spec) -> Option<f64> {
    let first = size::first_suite_seconds(spec)?;
    let effort = match spec.budget {
        Budget::Seconds(seconds) => return Some(seconds.max(first)),
        Budget::Effort(effort) => EFFORTS[effort as usize],
    };
    let count = size::interactions(spec.model.shape(), spec.guarantee.strength);
    let scan_work = match spec.guarantee.kind {
        _ if size::is_walked(spec) => size::walk_work(spec),
        Kind::Covering => size::tied_scan_work(spec),
        _ if size::descends_when_tied(spec) => (DESCENT_SCAN_WORK * count) as u64,
        _ if size::goes_on_when_tied(spec) => {
            return Some(SPLITTING_TIMES * first + effort.usual as f64 / 1e9);
        }
        _ => return Some(first),
    };
    Some(first + effort.work(scan_work, scan_work, 1.0) as f64 / 1e9)
}
