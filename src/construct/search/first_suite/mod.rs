//! The first suite that keeps the guarantee, from which the search starts.
//!
//! It imports the lines and the guard of `search`, and never its portfolio.

mod by_descent;
mod found;
mod row_by_row;

pub(super) use found::First;

use std::sync::Arc;

use crate::construct::search::covering::{Task, first_rows};
use crate::construct::search::guard::Guard;
use crate::construct::search::tuning::{MOST_COUNTED, WIDE_LEVELS};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Kind, Random, Spec, size};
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
    } else if is_counted(spec) {
        let task = Task::new(spec, control)?;
        let (rows, work) = first_rows(spec, &task, usize::MAX, random, control)?;
        let scan_work = (task.tally.len() * (10 + rows.len() / 32)) as u64;
        let plain = First::plain(rows, Method::queries(Arc::clone(&task.oracle)), scan_work);
        Ok(First { work, least_rows: task.least_rows as u64, task: Some(Arc::new(task)), ..plain })
    } else if Guard::is_needed(spec) {
        row_by_row::build(spec, random, control)
    } else {
        by_descent::build(spec, random, control)
    }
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
