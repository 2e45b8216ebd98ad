//! The search's scan: pairs of fault sets at a distance of λ or less, with no table of row sets.
//!
//! Take two fault sets within distance R, and call *first* the one with fewer rows of its own. At
//! most ⌊R/2⌋ of its rows are missed by the second. So each interaction in turn is an *anchor*, a
//! member of the first set, and a [`Query`] finds what could cover it. With one fault that is all.
//! [`super::near_sets`] goes on from there for several, and [`super::sweep`] is a quicker way for large models.

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use super::fault_sets::{FaultSet, MOST_FAULTS, Settings};
use super::grid::Grid;
use super::kernel;
use super::method::Method;
use super::query::{MOST_ANSWERS, Query, Wanted};
use super::sweep::{self, Sweep};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Setting, size};

/// Counted work between two checks for a stop.
const CHECK_WORK: u64 = 1 << 20;
/// A leading setting with less work than this is not worth another thread.
const PARALLEL_WORK: u64 = 200_000;
/// What each thread should get to do in one wave of tasks.
const WAVE_WORK: u64 = 100_000_000;
/// The counted work of a question about constraints, whose answer is nearly always remembered.
const QUESTION_WORK: u64 = 150;

/// Two distinguishable fault sets that differ in at most λ rows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NearPair {
    pub sides: [FaultSet; 2],
    pub distance: usize,
    /// Whether only the rows that the first side fails alone count, as in a detecting array.
    pub one_way: bool,
}

impl NearPair {
    pub fn new(sides: [FaultSet; 2], distance: usize) -> Self {
        Self { sides, distance, one_way: false }
    }
}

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

/// With one fault, the full-size interactions are enough. A test that parts a smaller one from
/// another extends it to a valid one of full size, which is covered λ times; and a smaller one
/// that implies the other has a twin of full size.
pub(super) fn smallest_size(guarantee: Guarantee) -> usize {
    if guarantee.faults == 1 || guarantee.kind == Kind::Detecting { guarantee.strength } else { 1 }
}

/// Whether a whole scan takes less counted work than `work`. It does no more than that to find out.
pub(super) fn costs_less_than(
    work: u64,
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    control: &Control,
) -> Result<bool, Error> {
    const PAIRS: usize = 1 << 20;
    Ok(Scanner::new(grid, method, guarantee, PAIRS, control).scan_within(work)?.work < work)
}

/// Whether any pair is too close, unless finding out takes more than the `work` that is left.
pub(super) fn has_violation(
    work: &mut u64,
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Option<bool>, Error> {
    let found = Scanner::new(grid, method, guarantee, 0, control).scan_within(*work)?;
    let finished = found.work <= *work;
    *work = work.saturating_sub(found.work);
    Ok((found.violations > 0 || finished && !found.gave_up).then_some(found.violations > 0))
}

/// Scans the anchors whose lowest setting is one of `leaders`. Past `most_pairs`, it keeps only the
/// violations, and past a quarter as many of those, it gives up.
pub(super) fn near_pairs(
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    leaders: &[Setting],
    most_pairs: usize,
    control: &Control,
) -> Result<NearPairs, Error> {
    let (shape, threads) = (&grid.shape, rayon::current_num_threads());
    let sweeps = sweep::suits(guarantee)
        && size::interactions(shape, guarantee.strength) >= method.sweeps_from;
    // Under a symmetry there are few leaders, so a sweep's tasks have two settings where they can.
    let mut stems: Box<dyn Iterator<Item = Settings>> = match sweeps && guarantee.strength > 3 {
        false => Box::new(leaders.iter().map(|&leader| Settings::from_iter([leader]))),
        true => Box::new(leaders.iter().flat_map(|&leader| {
            let factors = sweep::next_factors(shape, method.factor_cycle, &[leader]).into_iter();
            let seconds = factors.flat_map(|factors| sweep::settings_of(shape, factors));
            seconds.map(move |second| Settings::from_iter([leader, Setting(second as u16)]))
        })),
    };
    let scan = |scanner: &mut Scanner, stem: &Settings| {
        if sweeps {
            scanner.sweep(stem)
        } else {
            scanner.scan_leader(stem[0])
        }
        scanner.take()
    };
    let scanner = || Scanner::new(grid, method, guarantee, most_pairs, control);
    let (mut own, mut all) = (scanner(), NearPairs::default());
    let (mut wave, mut tasks) = (Vec::new(), 1);
    loop {
        wave.clear();
        wave.extend(stems.by_ref().take(tasks));
        let parts: Vec<_> = match &wave[..] {
            [] => return Ok(all),
            [stem] => vec![scan(&mut own, stem)],
            _ => wave.par_iter().map_init(scanner, scan).collect(),
        };
        let before = all.work;
        for part in parts {
            let part = part?;
            part.pairs.into_iter().for_each(|pair| all.push(pair, guarantee, most_pairs));
            all.work += part.work;
            all.gave_up |= part.gave_up;
            if all.gave_up {
                return Ok(all);
            }
        }
        // Threads wait for each other after a wave, so it is long, but not so long that much is
        // lost if the scan gives up.
        let each = (all.work - before) / wave.len() as u64;
        if threads > 1 && (each > PARALLEL_WORK || sweeps) {
            tasks = threads * (WAVE_WORK / each.max(1)).clamp(4, 4 * tasks as u64).min(64) as usize;
        } else {
            tasks = 1;
        }
    }
}

pub(super) struct Scanner<'a> {
    pub grid: &'a Grid,
    pub method: &'a Method,
    pub guarantee: Guarantee,
    most_pairs: usize,
    most_work: u64,
    pub control: &'a Control<'a>,
    pub query: Query<'a>,
    /// The pair being built. The first side starts with the anchor.
    pub sides: [FaultSet; 2],
    /// For each number of members, the rows of each side, then a target and an `inside` for a query.
    pub frames: Vec<u64>,
    /// A stack of the queries' answers.
    pub answers: Vec<Settings>,
    pub sweep: Sweep,
    pub found: NearPairs,
    /// The query's work when the control was last told of it.
    reported: u64,
    pub stopped: Option<Error>,
}

impl<'a> Scanner<'a> {
    fn new(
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
            sweep: Sweep::default(),
            found: NearPairs::default(),
            reported: 0,
            stopped: None,
        }
    }

    /// Scans every anchor, but ends once it has done more than this much work.
    fn scan_within(mut self, work: u64) -> Result<NearPairs, Error> {
        self.most_work = work;
        (0..self.grid.shape.setting_count() as u16)
            .for_each(|leader| self.scan_leader(Setting(leader)));
        self.take()
    }

    fn take(&mut self) -> Result<NearPairs, Error> {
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

    fn scan_leader(&mut self, leader: Setting) {
        dispatch!(self.control.vector_path, simd => self.scan_anchors(simd, leader));
    }

    /// Visits, depth first, each interaction whose lowest setting is `leader`.
    #[inline(always)]
    fn scan_anchors<S: Simd>(&mut self, simd: S, leader: Setting) {
        let (grid, words, strength) = (self.grid, self.grid.words(), self.guarantee.strength);
        let (shape, smallest) = (&grid.shape, smallest_size(self.guarantee));
        let mut prefixes = vec![u64::MAX; (strength + 1) * words];
        let mut anchor = Settings::from_iter([leader]);
        while let Some(&last) = anchor.last().filter(|_| !self.must_end()) {
            let (parent, rows) = prefixes[(anchor.len() - 1) * words..].split_at_mut(words);
            let rows = &mut rows[..words];
            for ((row, parent), with_last) in rows.iter_mut().zip(parent).zip(grid.rows_with(last))
            {
                *row = *parent & with_last;
            }
            self.query.work += 6 + words as u64;
            if anchor.len() >= smallest && self.is_distinct(&anchor) {
                match self.guarantee {
                    Guarantee { kind: Kind::Detecting, .. } => self.find_masks(&anchor, rows),
                    Guarantee { faults: 1, .. } => self.one_fault(simd, &anchor, rows),
                    _ => self.several_faults(&anchor, rows),
                }
            }

            let next_factor = shape.settings(shape.factor_of(last)).end;
            if anchor.len() < strength && next_factor < shape.setting_count() {
                anchor.push(Setting(next_factor as u16));
                continue;
            }
            while let Some(last) = anchor.pop() {
                if !anchor.is_empty() && last.index() + 1 < shape.setting_count() {
                    anchor.push(Setting(last.0 + 1));
                    break;
                }
            }
        }
    }

    #[inline(always)]
    fn one_fault<S: Simd>(&mut self, simd: S, anchor: &Settings, rows: &[u64]) {
        let Guarantee { kind, strength, separation, .. } = self.guarantee;
        let size = kernel::overlap(simd, rows, rows);
        if size <= separation {
            self.report_single(anchor, None, size);
        }
        // The anchor's own settings always survive.
        if kind == Kind::Covering
            || size < separation
            || self.query.sift(simd, rows, separation / 2) == strength
        {
            return;
        }
        let wanted =
            Wanted { target: rows, misses: separation / 2, inside: rows, strays: separation };
        self.query.combine(simd, &wanted, &mut self.answers);
        self.report_answers(anchor);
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
