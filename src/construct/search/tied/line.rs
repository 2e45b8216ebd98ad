//! The line of search for a tied model: drop the row that is needed least, and mend the rest.
//!
//! A move picks an uncovered pair. The rows are ranked by the loads of the cells that the pair's own
//! implications would change, the first few are repaired in full, and the best repair is made. The
//! pair's weight rises with what that costs, so that the next moves find another way than undoing it.

use std::cmp::Reverse;
use std::sync::Arc;

use super::bound::Bound;
use super::cells::Cells;
use super::propagator::Propagator;
use super::repair::{Repair, loss_of};
use super::task::{Pair, TiedTask, sparse};
use crate::bits::{bits, has, members, set_of};
use crate::construct::search::descent::Line;
use crate::construct::search::symmetry::Symmetry;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Lit, Random, Rows, Setting};

/// Counted work between two checks for a stop.
const CHECK_WORK: u64 = 1 << 18;
/// The rows that a move repairs in full.
const TRIED_ROWS: usize = 10;
/// A change is not undone for this many moves, and the weights fall after this many.
const TABU_MOVES: u32 = 3;
const RELAX_MOVES: u32 = 10_000;
/// A pair's weight rises by the cost of its move divided by this.
const COST_DIVISOR: i32 = 4;
/// The lower bound gets one part of the work in this many.
const BOUND_SHARE: u64 = 6;

struct Change {
    cost: i32,
    row: usize,
    gained: Vec<Lit>,
}

pub(crate) struct TiedLine {
    task: Arc<TiedTask>,
    symmetry: Symmetry,
    random: Random,
    solver: Propagator,
    /// The rows that it starts from, until its first turn takes them in.
    start: Rows,
    cells: Option<Cells>,
    /// The literals that cannot change: for each kept row, and last for any other.
    pinned: Vec<Vec<u64>>,
    repair: Repair,
    solution: Option<Rows>,
    bound: Bound,
    bound_work: u64,
    all_work: u64,
    moves: u32,
    /// For each row, the move that last changed it and what it gained then.
    last_changes: Vec<(u32, Vec<Lit>)>,
}

impl Line for TiedLine {
    fn run(&mut self, work: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        let task = Arc::clone(&self.task);
        let mut cells = self.cells.take().map_or_else(|| self.begin(control), Ok)?;
        let (mut ceiling, mut checked, end) = (ceiling, cells.work, work + cells.work);
        while cells.work < end && ceiling > self.bound.len().max(task.pins.len()).max(1) {
            if cells.work > checked + CHECK_WORK {
                checked = cells.work;
                control.update(|_| ())?;
            }
            if cells.live.len() >= ceiling {
                let load = |place: &usize| {
                    cells.loads(cells.live[*place]).iter().map(|&own| i64::from(own)).sum::<i64>()
                };
                let place = (task.pins.len()..cells.live.len()).rev().min_by_key(load);
                cells.work += (cells.live.len() * task.size() / 8) as u64;
                place.into_iter().for_each(|place| cells.drop_row(&task, place));
            } else if !cells.short.is_empty() {
                self.make_a_move(&task, &mut cells, control)?;
                cells.work +=
                    std::mem::take(&mut self.repair.work) + std::mem::take(&mut self.solver.work);
            }
            if cells.short.is_empty() && cells.live.len() < ceiling {
                ceiling = cells.live.len();
                cells.work += (3 * ceiling * self.start.width()) as u64;
                self.solution =
                    Some(task.reduced.rows(cells.live.iter().map(|&row| &cells.rows[row])));
            }
        }
        let mut done = std::mem::take(&mut cells.work);
        if self.bound_work * BOUND_SHARE < self.all_work && self.bound.len() < ceiling {
            let own = self.bound.search(
                &task,
                (&cells, &mut self.solver),
                work,
                &mut self.random,
                control,
            )?;
            (self.bound_work, done) = (self.bound_work + own, done + own);
        }
        self.all_work += done;
        self.cells = Some(cells);
        Ok(done.max(1))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.take()
    }

    fn take_exclusive(&mut self) -> Option<Vec<Vec<Setting>>> {
        Some(self.bound.take_news()?.iter().map(|&pair| self.task.interaction(pair)).collect())
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn rows(&self) -> usize {
        self.cells.as_ref().map_or(self.start.len(), |cells| cells.live.len())
    }
}

impl TiedLine {
    /// `rows` cover every valid pair, and are on the model's shape.
    pub fn new(task: &Arc<TiedTask>, rows: Rows, random: Random) -> Self {
        let mut solver = task.solver.clone();
        let pinned = task.pins.iter().map(Vec::as_slice).chain([&[][..]]).map(|pins| {
            solver.go_back(0);
            solver.assume_all(pins);
            task.reduced.row_of(&solver)
        });
        Self {
            task: Arc::clone(task),
            symmetry: Symmetry::none(&task.reduced.shape),
            random,
            pinned: pinned.collect(),
            solver,
            last_changes: vec![(0, Vec::new()); rows.len()],
            start: rows,
            cells: None,
            repair: Repair::default(),
            solution: None,
            bound: Bound::default(),
            bound_work: 0,
            all_work: 0,
            moves: 0,
        }
    }

    fn begin(&mut self, control: &Control) -> Result<Cells, Error> {
        let rows = self.start.iter().map(|test| {
            control.check()?;
            self.task.row_of(test, &mut self.solver, control)
        });
        Cells::new(&self.task, &rows.collect::<Result<Vec<_>, _>>()?, control)
    }

    fn make_a_move(
        &mut self,
        task: &TiedTask,
        cells: &mut Cells,
        control: &Control,
    ) -> Result<(), Error> {
        self.moves = self.moves.wrapping_add(1);
        if self.moves.is_multiple_of(RELAX_MOVES) {
            cells.relax();
        }
        let place = self.random.below(cells.short.len());
        let pair = cells.short[place].0;
        self.bound.suggest(pair, &mut self.random);
        let ranked = self.rank_rows(task, cells, pair);
        let mut best = self.cheapest_repair(task, cells, pair, &ranked);
        if best.is_none()
            && let Some(&(_, row)) = ranked.get(self.random.below(ranked.len()))
        {
            best = self.by_solver(task, cells, (pair, row), control)?;
        }
        let Some(Change { cost, row, gained }) = best else { return Ok(()) };
        if cost >= 0 {
            cells.raise(place, 1 + cost / COST_DIVISOR);
        }
        cells.change(task, row, &gained);
        self.last_changes[row] = (self.moves, gained);
        Ok(())
    }

    /// The rows that lose least by the pair's own implications, each after that loss. One whose last
    /// change this would soon undo is left out.
    fn rank_rows(&mut self, task: &TiedTask, cells: &mut Cells, pair: Pair) -> Vec<(i32, usize)> {
        let mut wanted = set_of(task.size(), []);
        for &(word, implied) in pair.iter().flat_map(|own| &task.implied[own.index()]) {
            wanted[word as usize] |= implied;
        }
        let (words, first, mut ranked) =
            (sparse(&wanted), self.random.below(cells.live.len()), Vec::new());
        for &row in cells.live[first..].iter().chain(&cells.live[..first]) {
            let (changed_at, gained) = &self.last_changes[row];
            let is_tabu = self.moves.wrapping_sub(*changed_at) <= TABU_MOVES
                && gained.iter().any(|&own| has(&wanted, (!own).index()));
            let is_barred = self.pinned[..task.pins.len()]
                .get(row)
                .is_some_and(|pinned| pair.iter().any(|&own| has(pinned, (!own).index())));
            if !is_tabu && !is_barred {
                ranked.push((loss_of(&words, &cells.rows[row], cells.loads(row)), row));
            }
        }
        cells.work += (200 + wanted.len() + cells.live.len() * (25 + 8 * words.len())) as u64;
        ranked.sort_by_key(|&(loss, _)| loss);
        ranked.truncate(4 * TRIED_ROWS);
        ranked
    }

    fn cheapest_repair(
        &mut self,
        task: &TiedTask,
        cells: &mut Cells,
        pair: Pair,
        ranked: &[(i32, usize)],
    ) -> Option<Change> {
        let most_gain: i32 = cells.short.iter().map(|own| own.1).fold(0, i32::saturating_add);
        let (mut best, mut found) = (None::<Change>, 0);
        for &(least, row) in ranked {
            let most =
                best.as_ref().map_or(i32::MAX, |best| best.cost.saturating_add(most_gain) - 1);
            if least > most || found == TRIED_ROWS {
                break;
            }
            let own =
                (&cells.rows[row], &self.pinned[row.min(task.pins.len())][..], cells.loads(row));
            if self.repair.run(task, own, &pair, most) {
                let cost = self.repair.loss - gain(cells, &self.repair.row);
                if best.as_ref().is_none_or(|best| cost < best.cost) {
                    best = Some(Change { cost, row, gained: self.repair.gained.clone() });
                }
                found += 1;
            }
        }
        best
    }

    /// The solver keeps the cells with the highest loads first.
    fn by_solver(
        &mut self,
        task: &TiedTask,
        cells: &mut Cells,
        (pair, row): (Pair, usize),
        control: &Control,
    ) -> Result<Option<Change>, Error> {
        let (held, loads) = (&cells.rows[row], cells.loads(row));
        let mut preferred: Vec<Lit> = members(held).map(Lit::at).collect();
        preferred.sort_by_key(|own| Reverse(loads[own.variable()]));
        let required: Vec<Lit> =
            task.pins.get(row).into_iter().flatten().copied().chain(pair).collect();
        self.solver.work += 20 * task.size() as u64;
        if !self.solver.solve(&required, &preferred, control)? {
            return Ok(None);
        }
        let after = task.reduced.row_of(&self.solver);
        let new = after.iter().zip(held).enumerate();
        let gained: Vec<Lit> = new
            .flat_map(|(word, (after, held))| {
                bits(after & !held).map(move |bit| Lit::at(64 * word + bit))
            })
            .collect();
        let loss: i32 = gained.iter().map(|own| loads[own.variable()]).sum();
        Ok(Some(Change { cost: loss - gain(cells, &after), row, gained }))
    }
}

/// The weight of the uncovered pairs that a row has.
fn gain(cells: &mut Cells, row: &[u64]) -> i32 {
    cells.work += 2 * cells.short.len() as u64;
    let gain = |&([first, second], weight): &(Pair, i32)| {
        weight * i32::from(has(row, first.index()) & has(row, second.index()))
    };
    cells.short.iter().map(gain).sum()
}
