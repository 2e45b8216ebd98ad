//! How much a search may do.

use std::time::Duration;

use super::first_suite::First;
use super::guard::Guard;
use super::tuning::{EFFORTS, EffortScale, FULL_SIZE, LEAST_SHARE, PORTFOLIO_PATIENCE};
use crate::model::{Budget, Effort, Spec, size};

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
        let EffortScale { usual, scans, most, fewest_scans, patience } = EFFORTS[effort as usize];
        // A tiny model runs out of improvements long before the usual allowance is spent.
        let size =
            size::interactions(shape, guarantee.strength) * guarantee.faults as f64 / FULL_SIZE;
        let share = (size * size * size).clamp(LEAST_SHARE, 1.0);
        let most = most.max(fewest_scans.saturating_mul(first.unit_work));
        let total =
            ((usual as f64 * share) as u64).max(scans.saturating_mul(first.scan_work)).min(most);
        let patience = match first.task {
            None => total,
            Some(_) if effort == Effort::Quick || Guard::is_needed(spec) => {
                patience.saturating_mul(first.scan_work)
            }
            Some(_) => (PORTFOLIO_PATIENCE * patience).saturating_mul(first.scan_work),
        };
        Self::Work { total, patience }
    }

    /// Whether more search is unlikely to pay: it has gone on without a smaller suite for its
    /// patience, and for as long again as it took to find the last one.
    pub fn is_futile(self, work: u64, improved_at: u64) -> bool {
        matches!(self, Self::Work { patience, .. } if work - improved_at > patience + improved_at)
    }
}
