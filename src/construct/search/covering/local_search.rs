//! The weighted local search that repairs a covering suite after it has lost a row.
//!
//! A move picks an uncovered interaction, and makes the cheapest change of one cell that covers it.
//! If that would raise the cost, the interaction's weight rises instead, which in time pushes the
//! search out of a local minimum. Where no change of one cell will do, the solver rewrites a row.

use std::sync::Arc;

use super::coverage::{Coverage, PossibleGain};
use super::shrink::{ShrinkSteps, least_needed_row, shrink};
use super::task::Task;
use super::tuning::{RELAX_MOVES, REWRITE_SAMPLE_ROWS, TABU_MOVES};
use super::working_suite::WorkingSuite;
use crate::construct::search::guard::Guard;
use crate::construct::search::strategy::Strategy;
use crate::construct::search::symmetry::Symmetry;
use crate::construct::search::tuning::{ANY_ROW_PERCENT, REPAIR_PERCENT};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting};

/// A change of one cell, which gives `row` the `setting`.
#[derive(Clone, Copy)]
struct Change {
    cost: i32,
    /// The move that last changed the cell. Of two changes of equal cost, the older cell's is made.
    changed_at: u64,
    row: usize,
    setting: Setting,
}

impl Change {
    fn beats(&self, other: Option<Self>) -> bool {
        other.is_none_or(|other| (self.cost, self.changed_at) < (other.cost, other.changed_at))
    }
}

/// The cheapest changes that cover an interaction: one that the rules allow, and one that they
/// block.
#[derive(Default)]
struct CheapestChanges {
    allowed: Option<Change>,
    blocked: Option<Change>,
}

pub(super) struct LocalSearch<C: Coverage> {
    task: Arc<Task>,
    symmetry: Symmetry,
    guard: Guard,
    random: Random,
    first_rows: Rows,
    /// Counting is costly, so this is made from `first_rows` only when the search gets its first
    /// turn.
    coverage: Option<C>,
    solution: Option<Rows>,
    /// The fewest interactions that have been uncovered at the present size.
    fewest_uncovered: usize,
    /// The work since that number last fell, up to the end of the last turn.
    idle_work: u64,
    moves: u64,
    /// For each cell, row after row, the move that last changed it.
    changed_at: Vec<u64>,
    /// Scratch space for the uncovered interactions that have the setting which is being tried.
    possible_gains: Vec<PossibleGain<C::Prepared>>,
}

impl<C: Coverage> Strategy for LocalSearch<C> {
    fn run(&mut self, work_budget: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        let task = Arc::clone(&self.task);
        let mut coverage = match self.coverage.take() {
            Some(coverage) => coverage,
            None => C::new(&task, &self.first_rows, control)?,
        };
        let mut turn = Turn { search: self, task: &task, coverage: &mut coverage, idle_since: 0 };
        shrink(&mut turn, work_budget, ceiling, task.least_rows, control)?;
        let idle_since = turn.idle_since;
        let work_done = std::mem::take(coverage.work_mut());
        self.idle_work += work_done - idle_since;
        self.coverage = Some(coverage);
        Ok(work_done.max(1))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.take()
    }

    fn violations_per_cell(&self) -> f64 {
        self.fewest_uncovered as f64 / (self.rows() * self.first_rows.width()) as f64
    }

    fn idle_work(&self) -> u64 {
        self.idle_work
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn rows(&self) -> usize {
        match &self.coverage {
            Some(coverage) => coverage.suite().live_rows.len(),
            None => self.first_rows.len(),
        }
    }
}

impl<C: Coverage> LocalSearch<C> {
    /// `rows` must cover everything, and be on the model's shape.
    pub fn new(task: &Arc<Task>, guard: Guard, rows: Rows, random: Random) -> Self {
        Self {
            task: Arc::clone(task),
            symmetry: Symmetry::none(&task.shape),
            guard,
            random,
            changed_at: vec![0; rows.len() * rows.width()],
            first_rows: rows,
            coverage: None,
            solution: None,
            fewest_uncovered: 0,
            idle_work: 0,
            // The count starts here so that no cell is tabu at the first move.
            moves: TABU_MOVES,
            possible_gains: Vec::new(),
        }
    }

    /// Picks an uncovered interaction, and covers it if that does not raise the cost.
    fn make_a_move(
        &mut self,
        task: &Task,
        coverage: &mut C,
        control: &Control,
    ) -> Result<(), Error> {
        self.moves += 1;
        if self.moves.is_multiple_of(RELAX_MOVES) {
            coverage.decay_weights();
        }
        let target = coverage.uncovered()[self.random.below(coverage.uncovered().len())];
        let wanted = coverage.settings(target);
        let CheapestChanges { allowed, blocked } = self.cheapest_changes(task, coverage, &wanted);

        let tries_rewrite = match allowed {
            None => true,
            Some(change) => {
                change.cost >= 0 && blocked.is_some() && self.random.percent(REPAIR_PERCENT)
            }
        };
        if tries_rewrite && self.rewrite_a_row(task, coverage, &wanted, blocked, control)? {
            return Ok(());
        }
        match allowed {
            Some(Change { cost, row, setting, .. }) if cost <= 0 => {
                let factor = task.shape.factor_of(setting);
                self.set_cell(task, coverage, row, factor, task.shape.level_of(setting));
            }
            _ => coverage.raise_weight(target),
        }
        Ok(())
    }

    /// Changes a cell and makes it tabu. Returns what that adds to the cost.
    fn set_cell(
        &mut self,
        task: &Task,
        coverage: &mut C,
        row: usize,
        factor: FactorId,
        level: LevelId,
    ) -> i32 {
        self.changed_at[row * self.first_rows.width() + factor.index()] = self.moves;
        coverage.set(task, row, factor, level)
    }

    /// Looks through the rows that lack just one of the `wanted` settings for the cheapest to
    /// complete.
    fn cheapest_changes(
        &mut self,
        task: &Task,
        coverage: &mut C,
        wanted: &[Setting],
    ) -> CheapestChanges {
        let suite = coverage.suite();
        let uncovered = coverage.uncovered();
        let mut cheapest = CheapestChanges::default();
        let mut work = 60;
        for (lacked, &setting) in wanted.iter().enumerate() {
            let factor = task.shape.factor_of(setting);
            let level = task.shape.level_of(setting);
            self.possible_gains.clear();
            self.possible_gains.extend(
                uncovered.iter().filter_map(|&other| coverage.possible_gain(other, setting)),
            );
            let most_gain: i32 = self.possible_gains.iter().map(|gain| gain.weight).sum();
            work += 10 + 4 * uncovered.len() + wanted.len() * suite.rows_with.words;

            suite.visit_rows(wanted, Some(lacked), |row| {
                let test = suite.row(row);
                let load = suite.loads(row)[factor.index()];
                let changed_at = self.changed_at[row * test.len() + factor.index()];
                work += 6;
                // Most rows lose even if they gain all that they might, which saves working out the
                // gain.
                let at_best = Change { cost: load - most_gain, changed_at, row, setting };
                let is_tabu = changed_at + TABU_MOVES >= self.moves;
                if !at_best.beats(cheapest.allowed)
                    || is_tabu
                    || self.guard.kept.pinned_level(row, factor).is_some()
                {
                    return;
                }
                let gain: i32 = self
                    .possible_gains
                    .iter()
                    .filter(|gain| coverage.would_cover(gain.interaction, test, factor, level))
                    .map(|gain| gain.weight)
                    .sum();
                work += 5 * self.possible_gains.len();
                let change = Change { cost: load - gain, ..at_best };
                if !change.beats(cheapest.allowed) {
                    return;
                }
                if self.guard.allows_in(test, factor, level) {
                    cheapest.allowed = Some(change);
                } else if change.beats(cheapest.blocked) {
                    cheapest.blocked = Some(change);
                }
            });
        }
        *coverage.work_mut() += work as u64;
        cheapest
    }

    /// Gives a row the `wanted` settings, with whatever else the rules then ask for. It takes that
    /// back if the cost has risen, and returns whether the new row stays.
    fn rewrite_a_row(
        &mut self,
        task: &Task,
        coverage: &mut C,
        wanted: &[Setting],
        blocked: Option<Change>,
        control: &Control,
    ) -> Result<bool, Error> {
        let row = self.choose_row_to_rewrite(coverage.suite(), wanted, blocked);
        *coverage.work_mut() += 300 + 4 * task.shape.factor_count() as u64;
        let before = coverage.suite().row(row).to_vec();
        let Some(after) =
            self.guard.row_changed_to_have(row, &before, wanted, &mut self.random, control)?
        else {
            return Ok(false);
        };
        let is_changed = |factor: &FactorId| before[factor.index()] != after[factor.index()];
        let mut cost = 0;
        for factor in task.shape.factors().filter(is_changed) {
            cost += self.set_cell(task, coverage, row, factor, after[factor.index()]);
        }
        if cost > 0 {
            for factor in task.shape.factors().filter(is_changed) {
                coverage.set(task, row, factor, before[factor.index()]);
            }
        }
        Ok(cost <= 0)
    }

    /// Usually this is the row of the `blocked` change. Otherwise it is the row of a random sample
    /// that has least to lose by getting the `wanted` settings.
    fn choose_row_to_rewrite(
        &mut self,
        suite: &WorkingSuite,
        wanted: &[Setting],
        blocked: Option<Change>,
    ) -> usize {
        let live_rows = &suite.live_rows;
        let sample: [usize; REWRITE_SAMPLE_ROWS] =
            std::array::from_fn(|_| live_rows[self.random.below(live_rows.len())]);
        if let Some(change) = blocked
            && !self.random.percent(ANY_ROW_PERCENT)
        {
            return change.row;
        }
        let rank = |&row: &usize| {
            let loss = self.loss_of_giving(suite, row, wanted);
            // A row that has all the settings already would gain nothing, so it comes last.
            let has_all = loss == 0;
            (has_all, loss)
        };
        sample.into_iter().min_by_key(rank).unwrap_or(live_rows[0])
    }

    /// The loads of the cells that must change for a row to have the `wanted` settings, plus 1 for
    /// each. A cell that the user asked to keep counts as more than any load.
    fn loss_of_giving(&self, suite: &WorkingSuite, row: usize, wanted: &[Setting]) -> i64 {
        let mut loss = 0;
        for &setting in wanted {
            if suite.shape.covers(suite.row(row), &[setting]) {
                continue;
            }
            let factor = suite.shape.factor_of(setting);
            loss += match self.guard.kept.pinned_level(row, factor) {
                Some(_) => i64::from(i32::MAX),
                None => i64::from(suite.loads(row)[factor.index()]) + 1,
            };
        }
        loss
    }
}

/// A local search during one call of [`Strategy::run`].
struct Turn<'a, C: Coverage> {
    search: &'a mut LocalSearch<C>,
    task: &'a Task,
    coverage: &'a mut C,
    /// The work of this turn at the time of its last progress.
    idle_since: u64,
}

impl<C: Coverage> Turn<'_, C> {
    /// Records a new low in uncovered interactions, by which the portfolio judges this search.
    fn note_progress(&mut self) {
        let uncovered = self.coverage.uncovered().len();
        if uncovered < self.search.fewest_uncovered {
            self.search.fewest_uncovered = uncovered;
            self.search.idle_work = 0;
            self.idle_since = self.work_done();
        }
    }

    /// Counts the work of reading every live row once.
    fn count_pass_over_rows(&mut self) {
        let work = self.row_count() * (2 + self.search.first_rows.width() / 4);
        *self.coverage.work_mut() += work as u64;
    }
}

impl<C: Coverage> ShrinkSteps for Turn<'_, C> {
    fn work_done(&self) -> u64 {
        self.coverage.suite().work
    }

    fn row_count(&self) -> usize {
        self.coverage.suite().live_rows.len()
    }

    fn has_uncovered(&self) -> bool {
        !self.coverage.uncovered().is_empty()
    }

    fn drop_least_needed_row(&mut self) {
        let suite = self.coverage.suite();
        let kept_count = self.search.guard.kept.len();
        let least_needed = least_needed_row(&suite.live_rows, kept_count, |row| suite.loads(row));
        if let Some(position) = least_needed {
            self.coverage.drop_row(self.task, position);
        }
        self.count_pass_over_rows();
        self.search.fewest_uncovered = usize::MAX;
        self.note_progress();
    }

    fn make_a_move(&mut self, control: &Control) -> Result<(), Error> {
        self.search.make_a_move(self.task, self.coverage, control)?;
        *self.coverage.work_mut() += std::mem::take(&mut self.search.guard.work);
        self.note_progress();
        Ok(())
    }

    fn hand_in(&mut self, control: &Control) -> Result<bool, Error> {
        if !self.coverage.confirm_solution(control)? {
            return Ok(false);
        }
        self.count_pass_over_rows();
        self.search.solution = Some(self.coverage.suite().to_rows());
        Ok(true)
    }
}
