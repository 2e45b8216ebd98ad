//! Chooses how a request's suite is built, and keeps it within `max_rows`.

use super::algorithm::by_algorithm;
use super::best_suite::{BestSuite, StoppedBy};
use super::invalid::in_two_parts;
use super::search::{capped, every_test};
use super::stronger::by_covering;
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Clean, Spec, size};

/// A whole suite is no use as a start if it has this many times the rows that are allowed.
const HOPELESS: u64 = 3;

/// Offers `best_suite` ever better suites.
pub(crate) fn build(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let Some(most) = spec.max_rows else { return whole(spec, best_suite, control) };
    let is_hopeless = !spec.guarantee.is_exhaustive
        && !size::is_tied(spec)
        && best_suite.lower_bound() > HOPELESS * most as u64;
    if !is_hopeless && size::check_whole(spec).is_ok() {
        let ended = whole(spec, best_suite, control);
        match (&ended, best_suite.rows()) {
            (_, Some(rows)) if rows.len() <= most => return ended,
            (Ok(_), _) => {}
            (Err(Error::TimedOut(_)), Some(rows)) => {
                control.beyond_timeout(|| capped(spec, (Some(rows), most), best_suite, control))?;
                return ended;
            }
            (Err(_), _) => return ended,
        }
    }
    capped(spec, (best_suite.rows(), most), best_suite, control)?;
    Ok(if best_suite.wants(most) { StoppedBy::MaxRows } else { StoppedBy::Effort })
}

fn whole(spec: &Spec, best_suite: &BestSuite, control: &Control) -> Result<StoppedBy, Error> {
    if spec.guarantee.is_exhaustive {
        let rows = control.stage(StageKind::FirstSuite, 0, || every_test(spec, control))?;
        best_suite.offer(&rows, None, control)?;
        let is_least = rows.len() as u64 <= best_suite.lower_bound();
        return Ok(if is_least { StoppedBy::LowerBound } else { StoppedBy::Completed });
    }
    match Clean::of(&spec.model, spec.guarantee) {
        Some(clean) => in_two_parts(spec, &clean, best_suite, control),
        None if size::builds_stronger(spec) => by_covering(spec, best_suite, control),
        None => by_algorithm(spec, best_suite, control),
    }
}
