//! Suites for models whose rules tie many factors together.
//!
//! There a change of one cell nearly always breaks a rule, and most of what cannot be covered follows
//! from chains of implications. So the model becomes clauses, which are simplified. Rows and coverage
//! are sets of literals, and a move changes all the cells that the rules then ask for.
//! It imports the `Line` trait of `search`. The final check shares none of it, not even the solver.

mod bound;
mod cells;
mod crowds;
mod first;
mod line;
mod propagator;
mod reduced;
mod repair;
mod splitting;
mod task;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::descent::Line;
use super::tuning::TURN_WORK;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Kind, Random, Rows, Setting, Spec, size};
use line::TiedLine;
use splitting::SplittingLine;
pub(super) use task::TiedTask;

/// The effort of the first turn that splits crowds again.
const SPLITTING_EFFORT: usize = 16;

pub(super) struct TiedStart {
    pub task: Arc<TiedTask>,
    pub rows: Rows,
    /// Interactions of which no test has two.
    pub exclusive: Vec<Vec<Setting>>,
    /// The counted work of finding the rows.
    pub work: u64,
}

/// For a covering suite, the search for fewer rows is given `work` at once.
pub(super) fn start(
    spec: &Spec,
    work: u64,
    random: &mut Random,
    control: &Control,
) -> Result<TiedStart, Error> {
    let is_covering = spec.guarantee.kind == Kind::Covering;
    control.narrow(0.0..if is_covering { 1.0 } else { 0.1 });
    let (task, first_work) = first::covered(spec, random, control)?;
    let (rows, task) = (task.reduced.rows(task.covering.iter().map(Vec::as_slice)), Arc::new(task));
    let mut start =
        TiedStart { task: Arc::clone(&task), rows, exclusive: Vec::new(), work: first_work };

    // A bound on the rows that cover holds for those that locate.
    let (mut line, mut covering) =
        (TiedLine::new(&task, start.rows.clone(), random.fork()), start.rows.clone());
    while start.work < first_work + work && covering.len() > start.exclusive.len() {
        start.work += line.run(TURN_WORK, covering.len(), control)?;
        covering = line.take_solution().unwrap_or(covering);
        start.exclusive = line.take_exclusive().unwrap_or(start.exclusive);
    }
    if is_covering {
        return Ok(TiedStart { rows: covering, ..start });
    }
    control.narrow(0.1..1.0);
    let mut line = splitting_line(&task, (spec.guarantee.strength, 1), random.fork());
    start.work += line.run(0, usize::MAX, control)?;
    let rows = line.take_solution().unwrap_or(start.rows);
    size::check_grown(spec, rows.len())?;
    Ok(TiedStart { rows, ..start })
}

/// A line that goes on from the best `rows` so far.
pub(super) fn line(spec: &Spec, task: &Arc<TiedTask>, rows: Rows, random: Random) -> Box<dyn Line> {
    match spec.guarantee.kind {
        Kind::Covering => Box::new(TiedLine::new(task, rows, random)),
        _ => splitting_line(task, (spec.guarantee.strength, SPLITTING_EFFORT), random),
    }
}

fn splitting_line(
    task: &Arc<TiedTask>,
    (strength, effort): (usize, usize),
    random: Random,
) -> Box<dyn Line> {
    match strength {
        2 => Box::new(SplittingLine::<2>::new(task, effort, random)),
        3 => Box::new(SplittingLine::<3>::new(task, effort, random)),
        _ => Box::new(SplittingLine::<4>::new(task, effort, random)),
    }
}
