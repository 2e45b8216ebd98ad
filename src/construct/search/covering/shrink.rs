//! The loop that every local search for a covering suite runs: drop a row, repair, hand in, and
//! repeat.
//!
//! A suite that has lost its least needed row still covers nearly everything. So repairing it is
//! far quicker than building a suite of that size from nothing.

use super::tuning::STOP_CHECK_WORK;
use crate::control::Control;
use crate::error::Error;

/// The steps from which [`shrink`] makes a search.
pub(crate) trait ShrinkSteps {
    /// The counted work so far. Every drop and every move must add to it.
    fn work_done(&self) -> u64;
    fn row_count(&self) -> usize;
    /// Whether some interaction is known to be uncovered.
    fn has_uncovered(&self) -> bool;
    fn drop_least_needed_row(&mut self);
    /// Tries to cover one uncovered interaction.
    fn make_a_move(&mut self, control: &Control) -> Result<(), Error>;
    /// Records the rows as a solution, and returns whether it did. It is called only while nothing
    /// is known to be uncovered. A search whose counts are approximate may decline.
    fn hand_in(&mut self, control: &Control) -> Result<bool, Error>;
}

/// Looks for ever smaller suites of fewer than `ceiling` rows, until it has spent `work_budget` or
/// has reached `least_rows`. Returns the new ceiling: the size of the last suite handed in, if
/// there was one.
pub(crate) fn shrink(
    search: &mut impl ShrinkSteps,
    work_budget: u64,
    mut ceiling: usize,
    least_rows: usize,
    control: &Control,
) -> Result<usize, Error> {
    let work_limit = search.work_done() + work_budget;
    let mut last_stop_check = search.work_done();
    while search.work_done() < work_limit && ceiling > least_rows {
        if search.work_done() > last_stop_check + STOP_CHECK_WORK {
            last_stop_check = search.work_done();
            control.update(|_| ())?;
        }
        // A size is left behind when this search or another has found a suite of it. It is also
        // left when nothing remains to repair, even if the search declined to hand those rows in.
        if search.row_count() >= ceiling || !search.has_uncovered() {
            search.drop_least_needed_row();
        } else {
            search.make_a_move(control)?;
        }
        if !search.has_uncovered() && search.row_count() < ceiling && search.hand_in(control)? {
            ceiling = search.row_count();
        }
    }
    Ok(ceiling)
}

/// The position in `live_rows` of the row whose cells have the least load in all, and of equals the
/// last. The first `kept_count` rows were given by the user, and are never chosen.
pub(crate) fn least_needed_row<'a>(
    live_rows: &[usize],
    kept_count: usize,
    loads_of: impl Fn(usize) -> &'a [i32],
) -> Option<usize> {
    let total_load = |&position: &usize| -> i64 {
        loads_of(live_rows[position]).iter().copied().map(i64::from).sum()
    };
    (kept_count..live_rows.len()).rev().min_by_key(total_load)
}
