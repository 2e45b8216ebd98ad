//! Runs the search of one attempt in turns, and makes whole arrays of the best states that it reaches.

use super::attempt::{Workshop, is_near};
use super::leftovers;
use super::uniform::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Random, Rows};

/// The least work in a turn, and the most between two checks for a stop.
const TURN_WORK: u64 = 300_000;
/// Moves for each cell before a state that still misses something is worth completing.
const SETTLING_MOVES: u64 = 4;
/// With more sets of factors short than this, further rows would cost more than the structure saves.
const MOST_SHORT: u64 = 600;

pub(super) trait Seeker {
    /// It is zero if nothing is missed.
    fn cost(&self) -> u64;
    /// One move. The cost must be above zero.
    fn step(&mut self, random: &mut Random);
    /// The work since this was last asked.
    fn take_work(&mut self) -> u64;
    fn cells(&self) -> usize;
    /// At most so many sets of factors lack a combination.
    fn most_short(&self) -> u64;
    /// Its rows, and those sets.
    fn draft(&mut self) -> (Rows, Vec<InBlock<usize>>);
}

pub(super) struct Pursuit<S> {
    pub seeker: S,
    pub spent: u64,
    moves: u64,
    lowest: u64,
    /// The cost of the last state that was completed, and the work of all such.
    completed: (u64, u64),
    fewest_rows: usize,
}

impl<S: Seeker> Pursuit<S> {
    pub fn new(seeker: S, spent: u64) -> Self {
        let completed = (u64::MAX, 0);
        Self { lowest: seeker.cost(), seeker, spent, moves: 0, completed, fewest_rows: usize::MAX }
    }

    pub fn is_solved(&self) -> bool {
        self.completed.0 == 0
    }

    /// It has prospects if it misses very little, or if its rows are few enough with further ones.
    pub fn priority(&self, ceiling: usize) -> f64 {
        let excess = (self.fewest_rows as f64 / ceiling as f64 - 1.0).max(0.0);
        let unsettled = (self.moves as f64 / self.settling() as f64).clamp(0.1, 1.0);
        self.spent as f64 * (1.0 + unsettled * self.lowest as f64).min(3.0 + 150.0 * excess)
    }

    fn settling(&self) -> u64 {
        SETTLING_MOVES * self.seeker.cells() as u64
    }

    pub fn has_settled(&self) -> bool {
        self.moves >= self.settling()
    }

    /// Works for a quarter as long as it has so far. It ends early with a covering array on `shape`, if
    /// that is its best and near `ceiling`.
    pub fn run(
        &mut self,
        (shape, ceiling): (Uniform, usize),
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Option<Rows>, Error> {
        let (start, mut checked, mut found) = (self.spent, self.spent, None);
        while found.is_none() && self.spent < start + TURN_WORK.max(start / 4) {
            if self.seeker.cost() > 0 {
                self.seeker.step(&mut shop.random);
            }
            let cost = self.seeker.cost();
            (self.moves, self.lowest) = (self.moves + 1, self.lowest.min(cost));
            let is_due = self.has_settled()
                && cost <= self.lowest + self.lowest / 16
                && cost < self.completed.0
                && self.seeker.most_short() <= MOST_SHORT
                && 4 * self.completed.1 <= self.spent;
            if is_due || cost == 0 {
                let (mut rows, mut short) = self.seeker.draft();
                short.retain(|columns| columns.iter().all(|&own| own < shape.factors));
                let work = leftovers::cover(&mut rows, shape, &short, &mut shop.random);
                (self.completed, self.spent) = ((cost, self.completed.1 + work), self.spent + work);
                let is_best = rows.len() < self.fewest_rows;
                self.fewest_rows = self.fewest_rows.min(rows.len());
                found = (is_best && is_near(rows.len(), ceiling) || cost == 0).then_some(rows);
            }
            self.spent += self.seeker.take_work();
            if self.spent > checked + TURN_WORK {
                checked = self.spent;
                control.update(|_| ())?;
            }
        }
        shop.work += self.spent - start;
        Ok(found)
    }
}
