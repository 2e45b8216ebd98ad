//! The first suite that keeps the guarantee, from which the search starts.
//!
//! It imports the lines and the guard of `search`, and never its portfolio.

mod by_descent;
mod by_design;
mod found;
mod row_by_row;
mod shuffle;

pub(super) use found::First;

use std::sync::Arc;

use crate::construct::algebra::covering_design;
use crate::construct::search::covering::{Task, first_rows};
use crate::construct::search::feature_models::{self, FeatureStart};
use crate::construct::search::guard::Guard;
use crate::construct::search::tuning::{BOUND_SCANS, MOST_BOUND_WORK, MOST_COUNTED, WIDE_LEVELS};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Budget, Effort, Kind, Random, Rows, Spec, size};
use crate::near::Method;

/// For a locating or detecting suite, random rows are mended where every test is valid and free.
/// Otherwise rows are added one by one.
pub(super) fn first_suite(
    spec: &Spec,
    random: &mut Random,
    control: &Control,
) -> Result<First, Error> {
    let shape = spec.model.shape();
    if shape.factor_count() == 0 {
        let rows = random.rows(shape, spec.guarantee.separation.max(spec.kept.len()));
        Ok(First::plain(rows, Method::default(), 0))
    } else if size::is_tied(spec) {
        tied_suite(spec, random, control)
    } else if is_counted(spec) {
        counted_suite(spec, random, control)
    } else if Guard::is_needed(spec) {
        row_by_row::complete(spec, Rows::new(shape.factor_count()), random, control)
    } else {
        by_descent::build(spec, random, control)
    }
}

fn tied_suite(spec: &Spec, random: &mut Random, control: &Control) -> Result<First, Error> {
    let is_covering = spec.guarantee.kind == Kind::Covering;
    let bound_work = if is_covering {
        0
    } else {
        (BOUND_SCANS * size::tied_scan_work(spec)).min(MOST_BOUND_WORK)
    };
    let FeatureStart { task, rows, exclusive, work } =
        feature_models::start(spec, bound_work, random, control)?;
    if size::descends_when_tied(spec) {
        return Ok(First { work, exclusive, ..row_by_row::complete(spec, rows, random, control)? });
    }
    let plain = First::plain(rows, Method::default(), size::tied_scan_work(spec));
    Ok(First { work, tied: Some(task), exclusive, ..plain })
}

/// A small model with rules first gets a brief search as if it were tied, for the lower bound. If that
/// search meets its bound, nothing can do better.
fn counted_suite(spec: &Spec, random: &mut Random, control: &Control) -> Result<First, Error> {
    let mut exclusive = Vec::new();
    if size::could_be_tied(spec) && spec.budget != Budget::Effort(Effort::Quick) {
        let work = (BOUND_SCANS * size::tied_scan_work(spec)).min(MOST_BOUND_WORK / 4);
        let brief = control
            .aside(|aside| feature_models::start(spec, work, &mut Random::new(spec.seed), aside))?;
        exclusive = brief.exclusive;
        if brief.rows.len() <= exclusive.len() {
            return Ok(First { exclusive, ..First::plain(brief.rows, Method::default(), 0) });
        }
    }
    let task = Task::new(spec, control)?;
    let (shape, strength) = (spec.model.shape(), spec.guarantee.strength);
    let design =
        covering_design(shape, strength).filter(|_| !Guard::is_needed(spec) && task.needed == 1);
    let most = design.map_or(usize::MAX, |design| design.rows(shape));
    let (mut rows, mut work) = (Rows::new(0), 0);
    if most > task.least_rows {
        (rows, work) = first_rows(spec, &task, most, random, control)?;
    }
    let design = design.filter(|_| [0, most].contains(&rows.len()));
    if let Some(design) = design {
        (rows, work) = (design.build(shape, strength, random), work + design.work(shape, strength));
    }
    let scan_work = match task.is_walked {
        true => size::walk_work(spec),
        false => (task.tally.len() * (10 + rows.len() / 32)) as u64,
    };
    let plain = First::plain(rows, Method::queries(Arc::clone(&task.oracle)), scan_work);
    Ok(First {
        work,
        construction: design.map(|design| design.construction()),
        least_rows: task.least_rows as u64,
        task: Some(Arc::new(task)),
        exclusive,
        ..plain
    })
}

/// Whether a count is kept for each interaction. A table too large for the cache is slower than
/// scans, where the model allows those their symmetries and its factors are narrow.
fn is_counted(spec: &Spec) -> bool {
    let (shape, strength) = (spec.model.shape(), spec.guarantee.strength);
    spec.guarantee.kind == Kind::Covering
        && (Guard::is_needed(spec)
            || size::interactions(shape, strength) <= MOST_COUNTED
            || size::largest_block(shape, 1) >= WIDE_LEVELS)
}
