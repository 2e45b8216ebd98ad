//! The search for large models whose rules tie many factors together, such as feature models.
//!
//! There a change of one cell nearly always breaks a rule, and most of what cannot be covered
//! follows from chains of implications. So the model becomes clauses, which are simplified. A row
//! is the bit set of its true literals, and a move changes all the cells that the rules then ask
//! for.
//!
//! 1. `reduced` makes the clauses, and `greedy` a first suite that covers every valid pair.
//! 2. `local_search` makes that suite smaller, while `clique_bound` looks for a lower bound.
//! 3. For a locating suite, `refinement` adds rows until no two interactions are in the same rows.
//!
//! *Work* is counted in rough nanoseconds and not measured, so that the rows do not depend on the
//! machine. The numbers that are added to it are estimates of what each step takes.
//!
//! From `search` it imports the `Strategy` trait, the decay of weights, and the loop that drops and
//! repairs rows. The final check shares none of this module, not even the solver.

mod clique_bound;
mod greedy;
mod literal_set;
mod local_search;
mod pair_coverage;
mod partition;
mod propagator;
mod reduced;
mod refinement;
mod repair;
mod task;
mod tuning;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::strategy::Strategy;
use super::tuning::TURN_WORK;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Kind, Random, Rows, Setting, Spec, size};
use local_search::LocalSearch;
use refinement::Refinement;
pub(super) use task::FeatureTask;
use tuning::{FIRST_EFFORT, SECOND_EFFORT};

/// For a locating suite, covering the pairs is shown as this share of the progress.
const COVERING_PROGRESS: f64 = 0.1;

/// A first suite, with what the search needs to go on from it.
pub(super) struct FeatureStart {
    pub task: Arc<FeatureTask>,
    pub rows: Rows,
    /// Interactions of which no test has two. Their number is a lower bound on the rows.
    pub exclusive: Vec<Vec<Setting>>,
    /// The counted work of finding the rows.
    pub work: u64,
}

/// Builds a first suite. Once the pairs are covered, `search_work` is spent at once on the search
/// for fewer covering rows and for a lower bound.
pub(super) fn start(
    spec: &Spec,
    search_work: u64,
    random: &mut Random,
    control: &Control,
) -> Result<FeatureStart, Error> {
    let is_covering = spec.guarantee.kind == Kind::Covering;
    control.begin_step(0.0..if is_covering { 1.0 } else { COVERING_PROGRESS });
    let (task, mut work) = greedy::cover_pairs(spec, random, control)?;
    let task = Arc::new(task);
    let greedy_rows = task.reduced.to_tests(task.covering_rows.iter().map(Vec::as_slice));

    // A locating suite needs this search too, since a bound on the rows that cover holds for it as
    // well.
    let mut search = LocalSearch::new(&task, greedy_rows.clone(), random.fork());
    let mut best_rows = greedy_rows.clone();
    let mut exclusive = Vec::new();
    let work_limit = work + search_work;
    while work < work_limit && best_rows.len() > exclusive.len() {
        work += search.run(TURN_WORK, best_rows.len(), control)?;
        best_rows = search.take_solution().unwrap_or(best_rows);
        exclusive = search.take_exclusive().unwrap_or(exclusive);
    }
    if is_covering {
        return Ok(FeatureStart { task, rows: best_rows, exclusive, work });
    }

    control.begin_step(COVERING_PROGRESS..1.0);
    let mut refinement = refinement(&task, spec.guarantee.strength, FIRST_EFFORT, random.fork());
    work += refinement.run(0, usize::MAX, control)?;
    let rows = refinement.take_solution().unwrap_or(greedy_rows);
    size::check_grown(spec, rows.len())?;
    Ok(FeatureStart { task, rows, exclusive, work })
}

/// A search for a suite that is smaller than `best_rows`.
pub(super) fn new_strategy(
    spec: &Spec,
    task: &Arc<FeatureTask>,
    best_rows: Rows,
    random: Random,
) -> Box<dyn Strategy> {
    match spec.guarantee.kind {
        Kind::Covering => Box::new(LocalSearch::new(task, best_rows, random)),
        _ => refinement(task, spec.guarantee.strength, SECOND_EFFORT, random),
    }
}

fn refinement(
    task: &Arc<FeatureTask>,
    strength: usize,
    effort: usize,
    random: Random,
) -> Box<dyn Strategy> {
    match strength {
        2 => Box::new(Refinement::<2>::new(task, effort, random)),
        3 => Box::new(Refinement::<3>::new(task, effort, random)),
        _ => Box::new(Refinement::<4>::new(task, effort, random)),
    }
}
