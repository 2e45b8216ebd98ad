//! Runs the algorithm that a request names.

use super::best_suite::{BestSuite, StoppedBy};
use super::locag::locag;
use super::search::search;
use crate::control::{Control, WorkAhead};
use crate::error::Error;
use crate::model::{Algorithm, Spec};

pub(super) fn run_algorithm(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    if spec.algorithm == Algorithm::Search {
        return search(spec, best_suite, control);
    }
    let rows = locag(spec, control)?;
    control.foresee(Some(WorkAhead::default()));
    best_suite.offer(&rows, None, control)?;
    Ok(StoppedBy::Completed)
}
