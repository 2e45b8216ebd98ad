//! The budgets of a suite that is made from others, each of which needs a whole search.

use crate::model::{Algorithm, Budget, Effort, Spec, size};

/// From this much work in a final check on, a first suite is built before any is improved.
const LONG_CHECK: u64 = 20_000_000;

/// Only the end of a round gives a suite, so a long run has several.
pub(super) fn rounds(spec: &Spec) -> impl Iterator<Item = Budget> + use<> {
    let is_long = size::check_work(spec.model.shape(), spec.guarantee) > LONG_CHECK;
    let mut earlier = Vec::new();
    match spec.budget {
        _ if spec.algorithm == Algorithm::Locag => {}
        Budget::Effort(effort) if is_long || effort == Effort::Thorough => earlier.push(0.0),
        Budget::Effort(_) => {}
        Budget::Seconds(end) => {
            let ends = std::iter::successors(Some(end / 4.0), |end| Some(end / 4.0));
            earlier.extend(ends.take_while(|&end| end > 1.0).chain([0.0]));
        }
    }
    earlier.into_iter().rev().map(Budget::Seconds).chain([spec.budget])
}
