//! Builds the suite of a model with invalid levels, in two parts.
//!
//! The *clean* rows, which have no invalid level, come first and keep the promise by themselves. They
//! are then kept, and further rows make the whole suite keep it. For a covering suite that loses
//! nothing: neither kind of row can do the other's work.

use std::sync::Arc;

use super::algorithm::run_algorithm;
use super::best_suite::{BestSuite, StoppedBy};
use super::rounds::round_budgets;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Algorithm, Budget, Clean, Kept, KeptRow, Kind, Rows, Setting, Spec};
use crate::solve::Referee;

/// The share of a round's time that the clean rows get. The second part needs the rest.
const CLEAN_SHARE: f64 = 0.6;

pub(super) fn build_in_two_parts(
    spec: &Spec,
    clean: &Clean,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let CleanKeptRows { rows: clean_kept, places } = clean_kept_rows(spec, clean)?;
    let clean_spec = Spec {
        model: clean.model.clone(),
        guarantee: clean.guarantee,
        kept: Arc::new(Kept(clean_kept)),
        ..spec.clone()
    };
    let clean_draft = BestSuite::draft(&clean_spec);

    let mut stopped_by = StoppedBy::Effort;
    for budget in round_budgets(spec) {
        let first_part = Spec { budget: clean_budget(budget, control), ..clean_spec.clone() };
        let first_stopped_by = run_algorithm(&first_part, &clean_draft, control)?;
        let clean_rows = clean_draft
            .rows()
            .ok_or_else(|| Error::Internal("no clean rows were found".to_owned()))?;

        let second_part = Spec {
            kept: Arc::new(kept_with_clean_rows(spec, clean, &clean_rows, &places)),
            budget,
            algorithm: Algorithm::Search,
            ..spec.clone()
        };
        let whole_draft = BestSuite::draft(&second_part);
        run_algorithm(&second_part, &whole_draft, control)?;
        if spec.guarantee.kind == Kind::Covering && spec.kept.is_empty() {
            // Neither kind of row does the other's work, so the bounds of the two parts add up.
            let further_rows = whole_draft.lower_bound() - clean_rows.len() as u64;
            best_suite.raise_lower_bound(clean_draft.lower_bound() + further_rows);
        }

        let rows =
            whole_draft.rows().ok_or_else(|| Error::Internal("no rows were found".to_owned()))?;
        best_suite.offer(&rows, clean_draft.construction(), control)?;
        if rows.len() as u64 <= best_suite.lower_bound() {
            return Ok(StoppedBy::LowerBound);
        }
        stopped_by = match budget {
            _ if first_stopped_by == StoppedBy::Completed => StoppedBy::Completed,
            Budget::Effort(_) => StoppedBy::Effort,
            Budget::Seconds(_) => StoppedBy::TimeBudget,
        };
    }
    Ok(stopped_by)
}

/// The request's kept rows that can be completed to clean tests. They open the first part.
struct CleanKeptRows {
    /// The rows, on the model without invalid levels.
    rows: Vec<KeptRow>,
    /// The place of each among all of the request's kept rows.
    places: Vec<usize>,
}

fn clean_kept_rows(spec: &Spec, clean: &Clean) -> Result<CleanKeptRows, Error> {
    let shape = clean.model.shape();
    let mut referee = Referee::new(&clean.model);
    let mut rows = Vec::new();
    let mut places = Vec::new();
    for (place, row) in spec.kept.0.iter().enumerate() {
        let Some(row) = clean.kept_row(row) else { continue };
        let given_settings: Vec<Setting> = shape
            .factors()
            .zip(&row.cells)
            .filter_map(|(factor, cell)| cell.map(|level| shape.setting(factor, level)))
            .collect();
        if referee.objection(&given_settings)?.is_none() {
            places.push(place);
            rows.push(row);
        }
    }
    Ok(CleanKeptRows { rows, places })
}

/// The first part's share of a round's budget. A budget in seconds counts from the start of the run.
fn clean_budget(round_budget: Budget, control: &Control) -> Budget {
    match round_budget {
        Budget::Seconds(end) => {
            let now = control.elapsed().as_secs_f64().min(end);
            Budget::Seconds(now + CLEAN_SHARE * (end - now))
        }
        Budget::Effort(_) => round_budget,
    }
}

/// The rows that the second part keeps. The first clean rows complete the request's kept rows at
/// `places`, and the other clean rows follow those of the request.
fn kept_with_clean_rows(spec: &Spec, clean: &Clean, clean_rows: &Rows, places: &[usize]) -> Kept {
    let mut kept = spec.kept.0.clone();
    for (index, test) in clean_rows.iter().enumerate() {
        let cells = clean.whole_test(test).into_iter().map(Some).collect();
        let row = KeptRow { id: None, cells };
        match places.get(index) {
            Some(&place) => kept[place] = row,
            None => kept.push(row),
        }
    }
    Kept(kept)
}
