//! How much a search may do.

use std::time::Duration;

use super::first_suite::First;
use super::tuning::{EFFORTS, EffortScale, FULL_SIZE, LEAST_SHARE};
use crate::model::{Budget, Guarantee, Shape, size};

#[derive(Debug, Clone, Copy)]
pub(super) enum Allowance {
    /// Counted work, in rough nanoseconds. It does not depend on the machine, so nor do the rows.
    Work(u64),
    /// Since the start of the run.
    Time(Duration),
}

impl Allowance {
    pub fn new(budget: Budget, shape: &Shape, guarantee: Guarantee, first: &First) -> Self {
        let effort = match budget {
            Budget::Seconds(seconds) => return Self::Time(Duration::from_secs_f64(seconds)),
            Budget::Effort(effort) => effort,
        };
        let EffortScale { usual, scans, most, fewest_scans } = EFFORTS[effort as usize];
        // A tiny model runs out of improvements long before the usual allowance is spent.
        let size =
            size::interactions(shape, guarantee.strength) * guarantee.faults as f64 / FULL_SIZE;
        let share = (size * size * size).clamp(LEAST_SHARE, 1.0);
        let most = most.max(fewest_scans.saturating_mul(first.unit_work));
        Self::Work(
            ((usual as f64 * share) as u64).max(scans.saturating_mul(first.scan_work)).min(most),
        )
    }
}
