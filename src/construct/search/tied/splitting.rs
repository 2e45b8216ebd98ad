//! Makes the pairwise suite of a tied model locate one fault, by adding rows that split its crowds.
//!
//! A row first takes as many of the hardest crowds as fit together, and is then improved by repairs. It
//! looks only at a window of the crowds, which is chosen anew after a batch of rows. Twins come to light
//! when no test can tell them apart.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::crowds::{Crowds, Tuple, holds};
use super::propagator::Propagator;
use super::repair::Repair;
use super::task::TiedTask;
use crate::bits::{flip, has, insert, remove};
use crate::construct::search::descent::Line;
use crate::construct::search::symmetry::Symmetry;
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Lit, Random, Rows};

/// The interactions in a window at the least effort: of pairs, and of larger ones, which need many more rows.
const WINDOWS: [usize; 2] = [100_000, 4_000];
/// The most crowds that a row tries to take at first.
const PACKED_CROWDS: usize = 5_000;
/// The work of improving a row at the least effort, for each interaction in the window and beside that.
const WORK_PER_TUPLE: u64 = 40;
const LEAST_WORK: u64 = 50_000;
const MOST_EFFORT: usize = 128;

/// Each turn builds a whole suite on the same covering rows, with twice the effort of the last.
pub(super) struct SplittingLine<const T: usize> {
    task: Arc<TiedTask>,
    symmetry: Symmetry,
    random: Random,
    effort: usize,
    solution: Option<Rows>,
}

impl<const T: usize> SplittingLine<T> {
    pub fn new(task: &Arc<TiedTask>, effort: usize, random: Random) -> Self {
        let symmetry = Symmetry::none(&task.reduced.shape);
        Self { task: Arc::clone(task), symmetry, random, effort, solution: None }
    }
}

impl<const T: usize> Line for SplittingLine<T> {
    fn run(&mut self, _: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        let (task, effort) = (&*self.task, self.effort);
        let (mut crowds, mut rows) =
            (Crowds::<T>::of_everything(task, control)?, task.covering.clone());
        let mut splitter = Splitter::new(task, &mut self.random, control);
        let (all, mut split_by, mut work) = (crowds.tuples.len().max(2).ilog2(), 0, 0);
        while !crowds.all.is_empty() && rows.len() < ceiling {
            if split_by == rows.len() {
                splitter.add_batch(&crowds, effort, &mut rows)?;
            }
            let batch = split_by..rows.len().min(split_by + 64);
            let done = 90 * crowds.tuples.len() as u64 + splitter.take_work();
            (split_by, work) = (batch.end, work + done);
            crowds.split(&rows[batch], &std::mem::take(&mut splitter.twins));
            control.worked(done)?;
            if ceiling == usize::MAX {
                control.update(|stage| stage.rows = rows.len() as u64)?;
                control
                    .advance((all - crowds.tuples.len().max(1).ilog2()) as usize, all as usize)?;
            }
        }
        if rows.len() < ceiling {
            self.solution = Some(task.reduced.rows(rows.iter().map(Vec::as_slice)));
        }
        self.effort = (2 * effort).min(MOST_EFFORT);
        Ok(work.max(1_000))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.take()
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn rows(&self) -> usize {
        self.task.covering.len()
    }
}

/// An interaction, and the opposite of a literal of another. A row with all these tells the two apart.
type Split = InBlock<Lit>;

fn splits<const T: usize>(own: Tuple<T>, other: Tuple<T>) -> InBlock<Split> {
    let ways = [(own, other), (other, own)].into_iter().flat_map(|(held, lacked)| {
        let literals = (0..T)
            .filter(move |&at| !held.contains(&lacked[at]) && !lacked[..at].contains(&lacked[at]));
        literals.map(move |at| held.into_iter().chain([!lacked[at]]).collect())
    });
    ways.collect()
}

struct Splitter<'a, const T: usize> {
    task: &'a TiedTask,
    window: Crowds<T>,
    twins: FxHashSet<Tuple<T>>,
    /// For each crowd, how many of its interactions the row in hand has.
    held: Vec<usize>,
    /// For each literal, the interactions that have it, each with its crowd.
    having: Vec<Vec<(Tuple<T>, u32)>>,
    solver: Propagator,
    repair: Repair,
    random: &'a mut Random,
    control: &'a Control<'a>,
    work: u64,
}

impl<'a, const T: usize> Splitter<'a, T> {
    fn new(task: &'a TiedTask, random: &'a mut Random, control: &'a Control<'a>) -> Self {
        let (window, twins, held, repair) = Default::default();
        let (having, solver) = (vec![Vec::new(); task.size()], task.solver.clone());
        Self { task, window, twins, held, having, solver, repair, random, control, work: 0 }
    }

    fn take_work(&mut self) -> u64 {
        [&mut self.work, &mut self.solver.work, &mut self.repair.work]
            .map(std::mem::take)
            .iter()
            .sum()
    }

    fn hardest_first(&mut self, crowds: &Crowds<T>) -> Vec<usize> {
        let rank =
            |crowd: usize| crowds.all[crowd].weight * i64::from(crowds.of(crowd).len().ilog2());
        let mut order: Vec<_> = (0..crowds.all.len())
            .map(|own| (Reverse(rank(own)), self.random.word() as u32, own))
            .collect();
        order.sort_unstable();
        self.work += 60 * order.len() as u64;
        order.into_iter().map(|own| own.2).collect()
    }

    /// Adds rows for the hardest crowds, until most of a window of them are split.
    fn add_batch(
        &mut self,
        crowds: &Crowds<T>,
        effort: usize,
        rows: &mut Vec<Vec<u64>>,
    ) -> Result<(), Error> {
        let room = effort * WINDOWS[usize::from(T > 2)];
        self.window = crowds.emptied();
        for crowd in self.hardest_first(crowds) {
            let (own, step) = (crowds.of(crowd), crowds.of(crowd).len().div_ceil(room / 2));
            self.window.gather(own[self.random.below(step)..].iter().step_by(step).copied());
            if self.window.tuples.len() >= room {
                break;
            }
        }
        let (enough, end) = (
            if self.window.tuples.len() < crowds.tuples.len() {
                self.window.tuples.len() / 4
            } else {
                0
            },
            rows.len() + 64,
        );
        while self.window.tuples.len() > enough
            && rows.len() < end
            && let Some(row) = self.packed_row(room / 16)?
        {
            rows.push(self.improved(row, effort as u64)?);
            self.work += 30 * self.window.tuples.len() as u64;
            self.window.split(&rows[rows.len() - 1..], &self.twins);
        }
        Ok(())
    }

    /// The ways to tell apart two of a crowd, with those first that need fewest further literals.
    fn some_splits(
        &mut self,
        crowd: usize,
        is_there: impl Fn(&Propagator, Lit) -> bool,
    ) -> InBlock<Split> {
        let own = self.window.of(crowd);
        let (first, step) = (self.random.below(own.len()), 1 + self.random.below(own.len() - 1));
        let mut ways = splits(own[first], own[(first + step) % own.len()]);
        self.random.shuffle(&mut ways);
        ways.sort_by_key(|way| way.iter().filter(|&&own| !is_there(&self.solver, own)).count());
        self.work += 60 * (T * T) as u64;
        ways
    }

    /// A row that splits the hardest crowd that can be split, if any can, and as many others as fit.
    fn packed_row(&mut self, tried: usize) -> Result<Option<Vec<u64>>, Error> {
        let window = std::mem::take(&mut self.window);
        let mut order = self.hardest_first(&window).into_iter();
        self.window = window;
        let mut preferred: Vec<Lit> =
            (0..self.task.size() / 2).map(|own| Lit::new(own, self.random.percent(50))).collect();
        self.random.shuffle(&mut preferred);
        let required = loop {
            let Some(crowd) = order.next() else { return Ok(None) };
            if let Some(split) = self.first_split(crowd, &preferred)? {
                break split;
            }
        };
        self.solver.go_back(required.len());
        for crowd in order.take(tried.min(PACKED_CROWDS)) {
            let ways = self.some_splits(crowd, Propagator::holds);
            let _ = ways.iter().any(|way| {
                way.iter().all(|&own| !self.solver.holds(!own)) && self.solver.assume_all(way)
            });
            if self.solver.trail.len() == preferred.len() {
                break;
            }
        }
        let preferred = [self.solver.assumed(), &preferred].concat();
        self.solver.solve(&required, &preferred, self.control)?;
        Ok(Some(self.task.reduced.row_of(&self.solver)))
    }

    /// A way that some test has to split a crowd. The twins that it meets leave the crowd.
    fn first_split(&mut self, crowd: usize, preferred: &[Lit]) -> Result<Option<Split>, Error> {
        while let &[first, .., last] = self.window.of(crowd) {
            self.control.check()?;
            for way in splits(first, last) {
                if self.solver.solve(&way, preferred, self.control)? {
                    return Ok(Some(way));
                }
            }
            self.twins.insert(last);
            self.window.all[crowd].places.end -= 1;
        }
        Ok(None)
    }

    /// Tries repairs that split a further crowd, and keeps each that loses nothing in all.
    fn improved(&mut self, mut row: Vec<u64>, effort: u64) -> Result<Vec<u64>, Error> {
        self.having.iter_mut().for_each(Vec::clear);
        self.held.clear();
        for crowd in 0..self.window.all.len() {
            self.held.push(self.window.of(crowd).iter().filter(|own| holds(&row, own)).count());
            for tuple in self.window.of(crowd) {
                tuple
                    .chunk_by(Lit::eq)
                    .for_each(|own| self.having[own[0].index()].push((*tuple, crowd as u32)));
            }
        }
        self.solver.go_back(0);
        let (fixed, ones) = (self.task.reduced.row_of(&self.solver), vec![1; self.task.size() / 2]);
        self.work += (10 * T * self.window.tuples.len()) as u64;
        let end = self.work
            + effort * LEAST_WORK
            + effort.isqrt() * WORK_PER_TUPLE * self.window.tuples.len() as u64;
        while self.work < end {
            let crowd = self.random.below(self.held.len());
            self.work += 30;
            if self.window.of(crowd).len() < 2
                || (self.window.of(crowd).len(), self.held[crowd]) == (2, 1)
            {
                continue;
            }
            self.control.check()?;
            let ways = self.some_splits(crowd, |_, own| has(&row, own.index()));
            if ways
                .first()
                .is_some_and(|way| self.repair.run(self.task, (&row, &fixed, &ones), way, i32::MAX))
            {
                let gained = std::mem::take(&mut self.repair.gained);
                if gained.iter().map(|&own| self.turn(&mut row, own)).sum::<i64>() < 0 {
                    gained.iter().for_each(|&own| _ = self.turn(&mut row, !own));
                }
            }
            self.work += std::mem::take(&mut self.repair.work);
        }
        Ok(row)
    }

    /// Gives a row a literal in place of its opposite, and returns what that adds to the score. A crowd
    /// scores its weight for each interaction in its smaller part.
    fn turn(&mut self, row: &mut [u64], literal: Lit) -> i64 {
        let mut gain = 0;
        for (own, change) in [(!literal, -1), (literal, 1)] {
            insert(row, own.index());
            for &(_, place) in
                self.having[own.index()].iter().filter(|(tuple, _)| holds(row, tuple))
            {
                let (crowd, held) =
                    (&self.window.all[place as usize], &mut self.held[place as usize]);
                let score = |held: usize| crowd.weight * held.min(crowd.places.len() - held) as i64;
                gain -= score(*held);
                *held = held.wrapping_add_signed(change);
                gain += score(*held);
            }
            remove(row, own.index());
            self.work += 10 + 6 * self.having[own.index()].len() as u64;
        }
        flip(row, literal.index());
        gain
    }
}
