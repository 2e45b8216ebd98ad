//! Builds a suite for several faults as a covering suite of a higher strength.
//!
//! If a test fails by one fault set and not by another, then one member of the first and one setting
//! against each member of the second already do that. So covering every t + d settings separates all
//! fault sets that can be separated. That takes more rows than the descent finds, but seconds where
//! the descent takes minutes or does not fit into memory.

use super::algorithm::run_algorithm;
use super::best_suite::{BestSuite, StoppedBy};
use super::rounds::round_budgets;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Budget, Effort, Spec, size};

/// Spends the whole budget on the covering suite.
pub(super) fn cover_only(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let stopped_by = offer_covering_suites(spec, &round_budgets(spec), best_suite, control)?;
    // A locating suite may be smaller than the lower bound of the covering one.
    Ok(if stopped_by == StoppedBy::LowerBound { StoppedBy::Effort } else { stopped_by })
}

/// Builds the covering suite quickly, and spends the budget on a descent from it.
pub(super) fn cover_then_descend(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    offer_covering_suites(spec, &[Budget::Effort(Effort::Quick)], best_suite, control)?;
    run_algorithm(spec, best_suite, control)
}

/// Runs one round for each budget, and returns why the last one ended.
fn offer_covering_suites(
    spec: &Spec,
    budgets: &[Budget],
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let covering = Spec { guarantee: size::stronger(spec.guarantee), ..spec.clone() };
    let draft = BestSuite::draft(&covering);
    let mut stopped_by = StoppedBy::Effort;
    for &budget in budgets {
        stopped_by = run_algorithm(&Spec { budget, ..covering.clone() }, &draft, control)?;
        let rows = draft.rows().ok_or_else(|| Error::Internal("no rows were found".to_owned()))?;
        best_suite.offer(&rows, draft.construction(), control)?;
    }
    Ok(stopped_by)
}
