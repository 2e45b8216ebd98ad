//! What the portfolio asks of a local search.

use super::symmetry::Symmetry;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Setting};

/// The ceiling while no solution is known. A strategy then adds rows until it finds one.
pub(super) const NO_CEILING: usize = usize::MAX;

/// One local search from one start. It runs in turns, and keeps its state between them.
pub(crate) trait Strategy: Send {
    /// Searches among arrays of fewer than `ceiling` rows, until it finds a solution or has spent
    /// about `work_budget`. Returns the work done. The ceiling may be [`NO_CEILING`].
    fn run(&mut self, work_budget: u64, ceiling: usize, control: &Control) -> Result<u64, Error>;

    /// Estimates the violations from the interactions that start with one setting, which is far
    /// cheaper than a scan. Returns the work done.
    fn sample(&mut self, _: &Control) -> Result<u64, Error> {
        Ok(0)
    }

    /// The solution that the last turn found, if it found one, on the symmetry's shape.
    fn take_solution(&mut self) -> Option<Rows>;

    /// Interactions of which no test has two, if more of them have been found than before. Their
    /// number is a lower bound on the rows.
    fn take_exclusive(&mut self) -> Option<Vec<Vec<Setting>>> {
        None
    }

    /// How far a solution is: the fewest violations at the current size, for each free cell.
    fn violations_per_cell(&self) -> f64 {
        0.0
    }

    /// The work since the strategy last came clearly closer to a solution.
    fn idle_work(&self) -> u64 {
        0
    }

    /// The symmetry that all of the strategy's arrays have.
    fn symmetry(&self) -> &Symmetry;

    /// The number of rows in the current array.
    fn rows(&self) -> usize;

    /// The work of the last scan.
    fn scan_work(&self) -> u64 {
        0
    }
}
