//! The line of search for a covering suite: drop the row that is needed least, and mend the rest.
//!
//! A move picks an uncovered interaction, and makes the cheapest change of one cell that covers it.
//! If that would raise the cost, the interaction's weight rises instead. Where no one cell will do,
//! the solver rewrites a row.

use std::sync::Arc;

use super::board::Counts;
use super::task::Task;
use crate::construct::search::descent::Line;
use crate::construct::search::guard::Guard;
use crate::construct::search::symmetry::Symmetry;
use crate::construct::search::tuning::{ANY_ROW_PERCENT, RELAX_MOVES, REPAIR_PERCENT, TABU_MOVES};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting};

/// Counted work between two checks for a stop.
const CHECK_WORK: u64 = 1 << 18;
/// The rows among which the one to rewrite is chosen.
const TRIED_ROWS: usize = 16;

#[derive(Clone, Copy)]
struct Change {
    cost: i32,
    /// The move that last changed the cell. Of two equal changes, the older cell's is made.
    changed_at: u64,
    row: usize,
    setting: Setting,
}

impl Change {
    fn beats(&self, other: Option<Self>) -> bool {
        other.is_none_or(|other| (self.cost, self.changed_at) < (other.cost, other.changed_at))
    }
}

pub(crate) struct CountedLine<C: Counts> {
    task: Arc<Task>,
    symmetry: Symmetry,
    guard: Guard,
    random: Random,
    /// The rows that it starts from, until its first turn counts them.
    start: Rows,
    table: Option<C>,
    solution: Option<Rows>,
    /// The fewest interactions that were short at this size.
    fewest_short: usize,
    idle_work: u64,
    moves: u64,
    changed_at: Vec<u64>,
    /// The short interactions that have the setting in hand, each with its weight.
    near: Vec<(C::Near, i32)>,
}

impl<C: Counts> Line for CountedLine<C> {
    fn run(&mut self, work: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        let task = Arc::clone(&self.task);
        let mut table =
            self.table.take().map_or_else(|| C::new(&task, &self.start, control), Ok)?;
        let (mut ceiling, mut checked, mut idle_since) = (ceiling, *table.work(), 0);
        let work = work + *table.work();
        while *table.work() < work && ceiling > task.least_rows {
            if *table.work() > checked + CHECK_WORK {
                checked = *table.work();
                control.update(|_| ())?;
            }
            // Rows that were not given out as a solution are taken for one all the same.
            if table.board().live.len() >= ceiling || table.short().is_empty() {
                self.drop_a_row(&task, &mut table);
                self.fewest_short = usize::MAX;
            } else if !table.short().is_empty() {
                self.make_a_move(&task, &mut table, control)?;
                *table.work() += std::mem::take(&mut self.guard.work);
            }
            if table.short().len() < self.fewest_short {
                (self.fewest_short, self.idle_work, idle_since) =
                    (table.short().len(), 0, *table.work());
            }
            let rows = table.board().live.len();
            if table.short().is_empty()
                && rows < ceiling
                && table.is_solution(rows <= task.least_rows, control)?
            {
                ceiling = rows;
                *table.work() += (ceiling * (2 + self.start.width() / 4)) as u64;
                self.solution = Some(table.board().rows());
            }
        }
        let done = std::mem::take(table.work());
        self.idle_work += done - idle_since;
        self.table = Some(table);
        Ok(done.max(1))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.take()
    }

    fn violations_per_cell(&self) -> f64 {
        self.fewest_short as f64 / (self.rows() * self.start.width()) as f64
    }

    fn idle_work(&self) -> u64 {
        self.idle_work
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn rows(&self) -> usize {
        self.table.as_ref().map_or(self.start.len(), |table| table.board().live.len())
    }
}

impl<C: Counts> CountedLine<C> {
    /// `rows` cover everything, and are on the model's shape.
    pub fn new(task: &Arc<Task>, guard: Guard, rows: Rows, random: Random) -> Self {
        Self {
            task: Arc::clone(task),
            symmetry: Symmetry::none(&task.shape),
            guard,
            random,
            changed_at: vec![0; rows.len() * rows.width()],
            start: rows,
            table: None,
            solution: None,
            fewest_short: 0,
            idle_work: 0,
            moves: TABU_MOVES,
            near: Vec::new(),
        }
    }

    fn drop_a_row(&mut self, task: &Task, table: &mut C) {
        let load = |place: &usize| {
            table
                .board()
                .loads(table.board().live[*place])
                .iter()
                .map(|&own| i64::from(own))
                .sum::<i64>()
        };
        let free = self.guard.kept.len()..table.board().live.len();
        if let Some(place) = free.rev().min_by_key(load) {
            table.drop_row(task, place);
        }
        let work = table.board().live.len() * (2 + self.start.width() / 4);
        *table.work() += work as u64;
    }

    fn make_a_move(&mut self, task: &Task, table: &mut C, control: &Control) -> Result<(), Error> {
        self.moves += 1;
        if self.moves.is_multiple_of(RELAX_MOVES) {
            table.relax();
        }
        let short = table.short()[self.random.below(table.short().len())];
        let wanted = table.settings(short);
        let [allowed, blocked] = self.cheapest_changes(task, table, &wanted);
        let mut cost = allowed.map_or(i32::MAX, |change| change.cost);
        let rewrites = allowed.is_none()
            || cost >= 0 && blocked.is_some() && self.random.percent(REPAIR_PERCENT);
        if rewrites && let Some(own) = self.rewrite(task, table, &wanted, blocked, control)? {
            cost = own;
        } else if let Some(Change { row, setting, .. }) = allowed.filter(|_| cost <= 0) {
            let shape = &task.shape;
            self.set(task, table, row, (shape.factor_of(setting), shape.level_of(setting)));
        }
        if cost > 0 {
            table.raise(short);
        }
        Ok(())
    }

    fn set(
        &mut self,
        task: &Task,
        table: &mut C,
        row: usize,
        (factor, level): (FactorId, LevelId),
    ) -> i32 {
        self.changed_at[row * self.start.width() + factor.index()] = self.moves;
        table.set(task, row, factor, level)
    }

    /// The cheapest change of one cell that gives a row the `wanted` settings: among those that the
    /// rules allow, and among those that they block.
    fn cheapest_changes(
        &mut self,
        task: &Task,
        table: &mut C,
        wanted: &[Setting],
    ) -> [Option<Change>; 2] {
        let (shape, mut best, mut work) = (&task.shape, [None; 2], 60);
        for (lacked, &setting) in wanted.iter().enumerate() {
            let (factor, level) = (shape.factor_of(setting), shape.level_of(setting));
            self.near.clear();
            self.near.extend(table.short().iter().filter_map(|&short| table.near(short, setting)));
            let most_gain: i32 = self.near.iter().map(|own| own.1).sum();
            work += 10 + 4 * table.short().len() + wanted.len() * table.board().with.words;
            table.board().visit_rows(wanted, Some(lacked), |row| {
                let (test, load) =
                    (table.board().row(row), table.board().loads(row)[factor.index()]);
                let changed_at = self.changed_at[row * test.len() + factor.index()];
                let mut change = Change { cost: load - most_gain, changed_at, row, setting };
                work += 6;
                if !change.beats(best[0])
                    || changed_at + TABU_MOVES >= self.moves
                    || self.guard.kept.pin(row, factor).is_some()
                {
                    return;
                }
                let gained =
                    self.near.iter().filter(|own| table.gains(own.0, test, (factor, level)));
                change.cost = load - gained.map(|own| own.1).sum::<i32>();
                work += 5 * self.near.len();
                if change.beats(best[0]) {
                    let rank = &mut best[usize::from(!self.guard.allows_in(test, factor, level))];
                    *rank = if change.beats(*rank) { Some(change) } else { *rank };
                }
            });
        }
        *table.work() += work as u64;
        best
    }

    /// Gives a row the `wanted` settings with whatever else the rules then ask for, and takes that
    /// back if the cost has risen. It starts from a blocked change, or else from a row with little to lose.
    fn rewrite(
        &mut self,
        task: &Task,
        table: &mut C,
        wanted: &[Setting],
        blocked: Option<Change>,
        control: &Control,
    ) -> Result<Option<i32>, Error> {
        let shape = &task.shape;
        let loss = |&row: &usize| {
            let lacked =
                wanted.iter().filter(|&&own| !shape.covers(table.board().row(row), &[own]));
            let loss = |factor: FactorId| match self.guard.kept.pin(row, factor) {
                Some(_) => i64::from(i32::MAX),
                None => i64::from(table.board().loads(row)[factor.index()]) + 1,
            };
            let total: i64 = lacked.map(|&own| loss(shape.factor_of(own))).sum();
            (total == 0, total)
        };
        let tried: Vec<usize> = (0..TRIED_ROWS)
            .map(|_| table.board().live[self.random.below(table.board().live.len())])
            .collect();
        let start =
            blocked.filter(|_| !self.random.percent(ANY_ROW_PERCENT)).map(|change| change.row);
        let row =
            start.or_else(|| tried.into_iter().min_by_key(loss)).unwrap_or(table.board().live[0]);
        *table.work() += 300 + 4 * shape.factor_count() as u64;
        let before = table.board().row(row).to_vec();
        let Some(after) = self.guard.with((row, &before), wanted, &mut self.random, control)?
        else {
            return Ok(None);
        };
        let changed = || shape.factors().filter(|own| before[own.index()] != after[own.index()]);
        let cost: i32 =
            changed().map(|own| self.set(task, table, row, (own, after[own.index()]))).sum();
        if cost > 0 {
            for factor in changed() {
                table.set(task, row, factor, before[factor.index()]);
            }
        }
        Ok((cost <= 0).then_some(cost))
    }
}
