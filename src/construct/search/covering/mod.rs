//! The search for covering suites, which always knows what is uncovered, and what each cell is needed for.
//!
//! It knows that from a table with a count for every interaction, whose memory follows the interactions
//! however many levels a factor has. With many narrow factors it works the counts out as it needs them.
//! It imports the guard and the `Line` trait of `search`.

mod board;
mod colouring;
mod columns;
mod greedy;
mod line;
mod listed;
mod table;
mod task;
mod walk;
mod walked;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::descent::Line;
use super::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows, Spec};
use line::CountedLine;
pub(super) use task::Task;

/// Rows that cover everything, or the first `most` of such rows, with the counted work.
pub(super) fn first_rows(
    spec: &Spec,
    task: &Task,
    most: usize,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    let build = if task.is_walked { columns::first_rows } else { greedy::first_rows };
    build(spec, task, most, random, control)
}

/// A line that starts from `rows`, which cover everything.
pub(super) fn counted_line(
    task: &Arc<Task>,
    guard: Guard,
    rows: Rows,
    random: Random,
) -> Box<dyn Line> {
    match task.is_walked {
        true => Box::new(CountedLine::<walked::Walked>::new(task, guard, rows, random)),
        false => Box::new(CountedLine::<table::Table>::new(task, guard, rows, random)),
    }
}
