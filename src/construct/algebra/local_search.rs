//! Runs a builder's local search in turns, and makes covering arrays from the best states it reaches.
//!
//! Hash families and cover starters both search over a compact description of an array. Such a search
//! often gets stuck with a few interactions uncovered. The state is still useful: a few further rows
//! *complete* it to a covering array, which the main search can then make smaller.

use super::builder::{BuildContext, excess_over_ceiling, is_near_ceiling};
use super::completion;
use super::uniform::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Random, Rows};

/// The least work in a turn, and the most between two checks for a stop.
const TURN_WORK: u64 = 300_000;
/// A search has *settled* after this many moves for each of its variables. Before that, a state that
/// still misses something is not worth completing.
const SETTLING_MOVES: u64 = 4;
/// With more uncovered sets of factors than this, further rows would cost more than the structure saves.
const MOST_UNCOVERED_SETS: u64 = 600;

pub(super) trait LocalSearch {
    /// The cost of the present state, which is zero if nothing is missed.
    fn cost(&self) -> u64;
    /// Makes one move. The cost must be above zero.
    fn step(&mut self, random: &mut Random);
    /// The work done since the last call.
    fn take_work(&mut self) -> u64;
    /// The number of values that moves can change.
    fn variable_count(&self) -> usize;
    /// An upper bound on the sets of t factors that lack some combination of levels.
    fn most_uncovered_sets(&self) -> u64;
    /// The array that the present state stands for.
    fn draft(&mut self) -> Draft;
}

/// An array that may still miss some interactions.
pub(super) struct Draft {
    pub rows: Rows,
    /// Every set of t factors that may lack a combination of levels.
    pub uncovered_sets: Vec<InBlock<usize>>,
}

/// A local search, with the record of how it has done so far.
pub(super) struct SearchDriver<S> {
    pub search: S,
    pub work_spent: u64,
    moves: u64,
    lowest_cost: u64,
    /// The cost of the last state that was completed.
    last_completed_cost: u64,
    /// The part of `work_spent` that went into completing states.
    completion_work: u64,
    /// The size of the smallest completed array.
    fewest_rows: usize,
}

impl<S: LocalSearch> SearchDriver<S> {
    pub fn new(search: S, work_spent: u64) -> Self {
        Self {
            lowest_cost: search.cost(),
            search,
            work_spent,
            moves: 0,
            last_completed_cost: u64::MAX,
            completion_work: 0,
            fewest_rows: usize::MAX,
        }
    }

    pub fn is_solved(&self) -> bool {
        self.last_completed_cost == 0
    }

    /// The work spent, times a handicap. The handicap is small if the search misses very little, or if
    /// its completed arrays are about as small as `ceiling`.
    pub fn priority(&self, ceiling: usize) -> f64 {
        // The cost counts for less while the search has had no time to settle.
        let progress = (self.moves as f64 / self.moves_to_settle() as f64).clamp(0.1, 1.0);
        let handicap_by_cost = 1.0 + progress * self.lowest_cost as f64;
        let handicap_by_size = 3.0 + 150.0 * excess_over_ceiling(self.fewest_rows, ceiling);
        self.work_spent as f64 * handicap_by_cost.min(handicap_by_size)
    }

    fn moves_to_settle(&self) -> u64 {
        SETTLING_MOVES * self.search.variable_count() as u64
    }

    pub fn has_settled(&self) -> bool {
        self.moves >= self.moves_to_settle()
    }

    /// Works for a quarter as long as the search has so far. The turn ends early with a covering array
    /// on `shape` if the search is solved, or if the array is its smallest yet and near `ceiling`.
    pub fn run(
        &mut self,
        shape: Uniform,
        ceiling: usize,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Option<Rows>, Error> {
        let turn_start = self.work_spent;
        let turn_end = turn_start + TURN_WORK.max(turn_start / 4);
        let mut last_stop_check = turn_start;
        let mut found = None;
        while found.is_none() && self.work_spent < turn_end {
            if self.search.cost() > 0 {
                self.search.step(&mut context.random);
            }
            let cost = self.search.cost();
            self.moves += 1;
            self.lowest_cost = self.lowest_cost.min(cost);

            if cost == 0 || self.is_worth_completing(cost) {
                let rows = self.complete(shape, cost, &mut context.random);
                let is_smallest = rows.len() < self.fewest_rows;
                self.fewest_rows = self.fewest_rows.min(rows.len());
                if cost == 0 || (is_smallest && is_near_ceiling(rows.len(), ceiling)) {
                    found = Some(rows);
                }
            }

            self.work_spent += self.search.take_work();
            if self.work_spent > last_stop_check + TURN_WORK {
                last_stop_check = self.work_spent;
                control.update(|_| ())?;
            }
        }
        context.work += self.work_spent - turn_start;
        Ok(found)
    }

    /// Completion is dear, so it is kept for states that are about the best so far, and to a quarter
    /// of all work.
    fn is_worth_completing(&self, cost: u64) -> bool {
        self.has_settled()
            && cost <= self.lowest_cost + self.lowest_cost / 16
            && cost < self.last_completed_cost
            && self.search.most_uncovered_sets() <= MOST_UNCOVERED_SETS
            && 4 * self.completion_work <= self.work_spent
    }

    /// The rows of the present state, with further rows for what they miss of `shape`.
    fn complete(&mut self, shape: Uniform, cost: u64, random: &mut Random) -> Rows {
        let Draft { mut rows, mut uncovered_sets } = self.search.draft();
        // The search may have spare factors beyond the shape's, and those need no coverage.
        uncovered_sets.retain(|factors| factors.iter().all(|&factor| factor < shape.factors));
        let work = completion::add_missing_rows(&mut rows, shape, &uncovered_sets, random);
        self.last_completed_cost = cost;
        self.completion_work += work;
        self.work_spent += work;
        rows
    }
}
