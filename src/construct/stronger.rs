//! A suite for several faults, built as a covering suite of a higher strength.
//!
//! If a test fails by one fault set and not by another, then one member of the first and one setting
//! against each member of the second already do that. So covering every t + d settings parts all fault sets
//! that can be parted. That takes more rows than the search for close pairs finds, but seconds where that
//! takes minutes or has no room.

use super::algorithm::by_algorithm;
use super::best_suite::{BestSuite, StoppedBy};
use super::rounds::rounds;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Budget, Effort, Spec, size};

pub(super) fn by_covering(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let covering = Spec { guarantee: size::stronger(spec.guarantee), ..spec.clone() };
    let (draft, mut stopped_by) = (BestSuite::draft(&covering), StoppedBy::Effort);
    let goes_on = size::goes_on_after_stronger(spec);
    let budgets =
        if goes_on { vec![Budget::Effort(Effort::Quick)] } else { rounds(spec).collect() };
    for budget in budgets {
        stopped_by = by_algorithm(&Spec { budget, ..covering.clone() }, &draft, control)?;
        let rows = draft.rows().ok_or_else(|| Error::Internal("no rows were found".to_owned()))?;
        best_suite.offer(&rows, draft.construction(), control)?;
    }
    if goes_on {
        return by_algorithm(spec, best_suite, control);
    }
    // The bound for covering is none for locating.
    Ok(if stopped_by == StoppedBy::LowerBound { StoppedBy::Effort } else { stopped_by })
}
