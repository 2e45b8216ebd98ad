//! The search for covering suites: build a first suite, then drop rows and repair what that
//! uncovers.
//!
//! The local search always knows which interactions are uncovered, and what each cell is needed
//! for. There are two ways to know that, and each has its own builder of a first suite:
//!
//! | model | counts | first suite |
//! |---|---|---|
//! | Its interactions fit in memory, however many levels a factor has | `tuple_table` | `greedy`, a row at a time |
//! | It has many narrow factors, and too many interactions for that | `on_demand` | `horizontal_growth`, a column at a time |
//!
//! Throughout this module, an interaction is *uncovered* while it is in fewer rows than the
//! separation asks for. *Work* is counted in rough nanoseconds and not measured, so that the rows
//! do not depend on the machine. The numbers that are added to it are estimates of what each step
//! takes.
//!
//! From `search` it imports the guard, the `Strategy` trait and the decay of weights.

mod colouring;
mod coverage;
mod greedy;
mod horizontal_growth;
mod local_search;
mod on_demand;
mod rare_scan;
pub(super) mod shrink;
mod task;
mod tuning;
mod tuple_table;
mod vertical_growth;
mod working_suite;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::guard::Guard;
use super::strategy::Strategy;
use crate::construct::algebra::FoundRows;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows, Spec};
use local_search::LocalSearch;
use on_demand::OnDemandCounts;
pub(super) use task::Task;
use tuple_table::TupleTable;

/// Builds a suite that covers everything, or stops at `most_rows` rows.
pub(super) fn first_rows(
    spec: &Spec,
    task: &Task,
    most_rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<FoundRows, Error> {
    if task.counts_on_demand {
        horizontal_growth::first_rows(spec, task, most_rows, random, control)
    } else {
        greedy::first_rows(spec, task, most_rows, random, control)
    }
}

/// A local search that starts from `rows`, which must cover everything.
pub(super) fn new_strategy(
    task: &Arc<Task>,
    guard: Guard,
    rows: Rows,
    random: Random,
) -> Box<dyn Strategy> {
    if task.counts_on_demand {
        Box::new(LocalSearch::<OnDemandCounts>::new(task, guard, rows, random))
    } else {
        Box::new(LocalSearch::<TupleTable>::new(task, guard, rows, random))
    }
}
