//! When a hunt that is not finished asks for no more tests.

use super::evidence::Mark;

/// Without a limit of the user's: the runs beyond the opening, and those while nothing has passed.
const MOST_FURTHER_RUNS: usize = 1_000;
const MOST_RUNS_WITHOUT_A_PASS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    OutOfRuns,
    NothingPasses,
}

/// How many more tests may follow runs with these marks, in a hunt that opens with so many.
pub(crate) fn allowance(
    marks: &[Mark],
    opening: usize,
    max_runs: Option<usize>,
) -> Result<usize, Limit> {
    let is_hopeless = marks.len() >= MOST_RUNS_WITHOUT_A_PASS && !marks.contains(&Mark::Passed);
    match max_runs.unwrap_or(opening + MOST_FURTHER_RUNS).saturating_sub(marks.len()) {
        0 => Err(Limit::OutOfRuns),
        _ if is_hopeless && max_runs.is_none() => Err(Limit::NothingPasses),
        more => Ok(more),
    }
}
