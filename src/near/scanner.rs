//! What one thread keeps during a scan, and how it reports a pair.

use super::method::{Method, smallest_size};
use super::query::{MOST_ANSWERS, Query};
use crate::control::Control;
use crate::error::Error;
use crate::model::Guarantee;
use crate::rows::{FaultSet, Grid, MOST_FAULTS, NearPair, Settings};

/// Counted work between two checks for a stop.
const CHECK_WORK: u64 = 1 << 20;
/// The counted work of a question about constraints, whose answer is nearly always remembered.
const QUESTION_WORK: u64 = 150;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct NearPairs {
    /// The same pair may come more than once.
    pub pairs: Vec<NearPair>,
    /// Those of `pairs` at a distance below λ.
    pub violations: usize,
    /// Whether the array is so bad that the scan was not finished.
    pub gave_up: bool,
    /// Counted work, in rough nanoseconds. It is the same on every machine and thread count.
    pub work: u64,
}

impl NearPairs {
    pub(super) fn wants(&self, distance: usize, guarantee: Guarantee, most_pairs: usize) -> bool {
        distance < guarantee.separation || self.pairs.len() < most_pairs
    }

    pub(super) fn push(&mut self, pair: NearPair, guarantee: Guarantee, most_pairs: usize) {
        if self.wants(pair.distance, guarantee, most_pairs) {
            self.violations += usize::from(pair.distance < guarantee.separation);
            self.pairs.push(pair);
            self.gave_up |= self.violations > most_pairs / 4;
        }
    }

    pub fn keeps_the_guarantee(&self) -> bool {
        self.violations == 0 && !self.gave_up
    }
}

pub(super) struct Scanner<'a> {
    pub grid: &'a Grid,
    pub method: &'a Method,
    pub guarantee: Guarantee,
    most_pairs: usize,
    pub most_work: u64,
    pub control: &'a Control<'a>,
    pub query: Query<'a>,
    /// The pair being built. The first side starts with the anchor.
    pub sides: [FaultSet; 2],
    /// For each number of members, the rows of each side, then a target and an `inside` for a query.
    pub frames: Vec<u64>,
    /// A stack of the queries' answers.
    pub answers: Vec<Settings>,
    pub found: NearPairs,
    /// The query's work when the control was last told of it.
    reported: u64,
    pub stopped: Option<Error>,
}

impl<'a> Scanner<'a> {
    pub fn new(
        grid: &'a Grid,
        method: &'a Method,
        guarantee: Guarantee,
        most_pairs: usize,
        control: &'a Control<'a>,
    ) -> Self {
        Self {
            grid,
            method,
            guarantee,
            most_pairs,
            most_work: u64::MAX,
            control,
            query: Query::new(grid, smallest_size(guarantee)..=guarantee.strength),
            sides: Default::default(),
            frames: vec![0; (2 * MOST_FAULTS + 1) * 4 * grid.words()],
            answers: Vec::new(),
            found: NearPairs::default(),
            reported: 0,
            stopped: None,
        }
    }

    pub fn take(&mut self) -> Result<NearPairs, Error> {
        let unreported = self.query.work - std::mem::take(&mut self.reported);
        let found = NearPairs {
            work: std::mem::take(&mut self.query.work),
            ..std::mem::take(&mut self.found)
        };
        self.stopped.clone().map_or_else(|| self.control.worked(unreported).map(|()| found), Err)
    }

    #[inline(always)]
    pub fn must_end(&mut self) -> bool {
        if self.query.work >= self.reported + CHECK_WORK && self.stopped.is_none() {
            self.stopped = self.control.worked(self.query.work - self.reported).err();
            self.reported = self.query.work;
        }
        self.stopped.is_some() || self.query.work > self.most_work || self.found.gave_up
    }

    /// Whether some valid test parts a pair that no row does. If the run is stopped, none does.
    #[cold]
    fn can_be_parted(
        &mut self,
        NearPair { sides: [first, second], one_way, .. }: &NearPair,
    ) -> bool {
        let Self { grid, method: Method { oracle, distinct, .. }, control, .. } = self;
        if distinct.is_some() && !one_way && first.len() == 1 && second.len() <= 1 {
            return true;
        }
        let answer = match one_way {
            true => oracle.way(&grid.shape, &first[0], second, control).map(|way| way.is_some()),
            false => oracle.are_twins(&grid.shape, [first, second], control).map(|twins| !twins),
        };
        if oracle.has_rules() {
            self.query.work += QUESTION_WORK;
        }
        answer.map_err(|error| self.stopped = Some(error)).unwrap_or(false)
    }

    #[inline(always)]
    pub fn is_distinct(&self, interaction: &Settings) -> bool {
        self.method.distinct.as_ref().is_none_or(|distinct| distinct.contains(interaction))
    }

    /// Reports the anchor against each of the `answers` that is another interaction, and near.
    #[inline(always)]
    pub fn report_answers(&mut self, anchor: &Settings) {
        self.found.gave_up |= self.answers.len() > MOST_ANSWERS;
        while let Some(other) = self.answers.pop() {
            if other != *anchor && !self.found.gave_up && self.is_distinct(&other) {
                let differing = |word| self.rows_of(anchor, word) ^ self.rows_of(&other, word);
                let distance = (0..self.grid.words()).map(|word| differing(word).count_ones());
                let distance = distance.sum::<u32>() as usize;
                if distance <= self.guarantee.separation {
                    self.report_single(anchor, Some(&other), distance);
                }
            }
        }
    }

    /// Reports one interaction against another, or against no fault.
    pub fn report_single(&mut self, anchor: &Settings, other: Option<&Settings>, distance: usize) {
        let sides = [Some(anchor), other].map(|side| side.into_iter().cloned().collect());
        self.report(NearPair::new(sides, distance));
    }

    #[inline(always)]
    pub fn rows_of(&self, interaction: &Settings, word: usize) -> u64 {
        interaction
            .iter()
            .fold(u64::MAX, |rows, &setting| rows & self.grid.rows_with(setting)[word])
    }

    /// Reports a pair, unless no test can part it.
    pub fn report(&mut self, pair: NearPair) {
        if pair.distance > 0 || self.can_be_parted(&pair) {
            self.query.work += 30;
            self.found.push(pair, self.guarantee, self.most_pairs);
        }
    }
}
