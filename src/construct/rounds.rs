//! Splits the budget of a suite that is made from other suites, each of which needs a whole search.
//!
//! Such a suite exists only at the end of a round. So a long run has several rounds, each longer than
//! the last, and holds a verified suite early.

use crate::model::{Algorithm, Budget, Effort, Spec, size};

/// If a final check takes more work than this, the run is long even at a small effort.
const LONG_CHECK_WORK: u64 = 20_000_000;
/// Under a time budget, each round ends this many times as late as the one before, so that the last
/// round has most of the time.
const ROUND_GROWTH: f64 = 4.0;
/// A round with no time builds a first suite, and does not improve it.
const FIRST_SUITE_ONLY: Budget = Budget::Seconds(0.0);

/// The budget of each round, in order. The last is the request's own.
pub(super) fn round_budgets(spec: &Spec) -> Vec<Budget> {
    if spec.algorithm == Algorithm::Locag {
        return vec![spec.budget];
    }
    let mut last_to_first = vec![spec.budget];
    match spec.budget {
        Budget::Effort(effort) => {
            let check_work = size::check_work(spec.model.shape(), spec.guarantee);
            if check_work > LONG_CHECK_WORK || effort == Effort::Thorough {
                last_to_first.push(FIRST_SUITE_ONLY);
            }
        }
        Budget::Seconds(seconds) => {
            let mut end = seconds / ROUND_GROWTH;
            while end > 1.0 {
                last_to_first.push(Budget::Seconds(end));
                end /= ROUND_GROWTH;
            }
            last_to_first.push(FIRST_SUITE_ONLY);
        }
    }
    last_to_first.into_iter().rev().collect()
}
