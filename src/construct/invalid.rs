//! The suite of a model with invalid levels, in two parts.
//!
//! The clean rows come first, and keep the promise by themselves. They are then kept, and further
//! rows make the whole suite keep it. For a covering suite that loses nothing: neither kind of row
//! can do the other's work.

use std::sync::Arc;

use super::algorithm::by_algorithm;
use super::best_suite::{BestSuite, StoppedBy};
use super::rounds::rounds;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Algorithm, Budget, Clean, Kept, KeptRow, Kind, Spec};
use crate::solve::Referee;

/// The share of a round's time that the clean rows get.
const CLEAN_SHARE: f64 = 0.6;

pub(super) fn in_two_parts(
    spec: &Spec,
    clean: &Clean,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    // The kept rows that can be clean open the first part.
    let (mut referee, shape) = (Referee::new(&clean.model), clean.model.shape());
    let (mut places, mut kept) = (Vec::new(), Vec::new());
    for (place, row) in spec.kept.0.iter().enumerate() {
        let Some(row) = clean.kept_row(row) else { continue };
        let given = shape
            .factors()
            .zip(&row.cells)
            .filter_map(|(own, level)| Some(shape.setting(own, (*level)?)));
        if referee.objection(&given.collect::<Vec<_>>())?.is_none() {
            places.push(place);
            kept.push(row);
        }
    }
    let (model, guarantee, kept) = (clean.model.clone(), clean.guarantee, Arc::new(Kept(kept)));
    let first = Spec { model, guarantee, kept, ..spec.clone() };
    let clean_rows = BestSuite::draft(&first);

    let mut stopped_by = StoppedBy::Effort;
    for budget in rounds(spec) {
        let share = match budget {
            Budget::Seconds(end) => {
                let now = control.elapsed().as_secs_f64().min(end);
                Budget::Seconds(now + CLEAN_SHARE * (end - now))
            }
            effort => effort,
        };
        let first_by =
            by_algorithm(&Spec { budget: share, ..first.clone() }, &clean_rows, control)?;
        let rows = clean_rows
            .rows()
            .ok_or_else(|| Error::Internal("no clean rows were found".to_owned()))?;
        let mut kept = spec.kept.0.clone();
        for (place, test) in rows.iter().enumerate() {
            let row =
                KeptRow { id: None, cells: clean.whole_test(test).into_iter().map(Some).collect() };
            match places.get(place) {
                Some(&own) => kept[own] = row,
                None => kept.push(row),
            }
        }
        let second = Spec {
            kept: Arc::new(Kept(kept)),
            budget,
            algorithm: Algorithm::Search,
            ..spec.clone()
        };
        let all_rows = BestSuite::draft(&second);
        by_algorithm(&second, &all_rows, control)?;
        if spec.guarantee.kind == Kind::Covering && spec.kept.is_empty() {
            let further = all_rows.lower_bound() - rows.len() as u64;
            best_suite.raise_lower_bound(clean_rows.lower_bound() + further);
        }
        let rows =
            all_rows.rows().ok_or_else(|| Error::Internal("no rows were found".to_owned()))?;
        best_suite.offer(&rows, clean_rows.construction(), control)?;
        if rows.len() as u64 <= best_suite.lower_bound() {
            return Ok(StoppedBy::LowerBound);
        }
        stopped_by = match budget {
            _ if first_by == StoppedBy::Completed => first_by,
            Budget::Effort(_) => StoppedBy::Effort,
            Budget::Seconds(_) => StoppedBy::TimeBudget,
        };
    }
    Ok(stopped_by)
}
