//! The first covering suite, a row at a time.
//!
//! A row starts from an interaction of the block that lacks most, made a valid test. Each other cell
//! then takes the level that covers most and keeps the test valid. The first rows hold every
//! combination of the widest factors, with Latin squares beside them, since greed alone does not
//! fit a third wide factor into so few rows.

use std::cmp::Reverse;

use super::task::Task;
use crate::construct::algebra::Latin;
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting, Spec, size};

/// The times that a row's cells are gone through, at most.
const PASSES: usize = 2;

/// Rows that cover everything, or the first `most` of such rows, with the counted work.
pub(crate) fn first_rows(
    spec: &Spec,
    task: &Task,
    most: usize,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    let (tally, counts) = (&task.tally, task.no_rows.clone());
    let lacking_in = |block| counts[tally.places(block)].iter().filter(|&&own| own == 0).count();
    let lacking: Vec<u32> =
        (0..tally.block_count()).map(|block| lacking_in(block) as u32 * task.needed).collect();
    let mut greedy = Greedy {
        spec,
        task,
        guard: Guard::new(spec, &task.oracle),
        rows: Rows::new(tally.shape.factor_count()),
        all: lacking.iter().map(|&own| own as usize).sum(),
        covered: 0,
        places: vec![0; lacking.len()],
        counts,
        lacking,
        gains: Vec::new(),
        random,
        control,
        work: 0,
    };
    for _ in 0..spec.kept.len() {
        greedy.add_row(&[])?;
    }
    if spec.kept.is_empty() && most >= task.least_rows {
        greedy.add_latin_rows(most)?;
    }
    while greedy.rows.len() < most
        && let Some(wanted) = greedy.most_lacking()
    {
        if !greedy.add_row(&wanted)? {
            return Err(Error::Internal("no test has a valid interaction".to_owned()));
        }
    }
    Ok((greedy.rows, greedy.work + greedy.guard.work))
}

struct Greedy<'a> {
    spec: &'a Spec,
    task: &'a Task,
    guard: Guard,
    rows: Rows,
    counts: Vec<u32>,
    /// For each block, the rows that its interactions still lack.
    lacking: Vec<u32>,
    /// The sum of those at first, and how much of it has been covered.
    all: usize,
    covered: usize,
    /// The place of the row in hand in each block that lacks any.
    places: Vec<u32>,
    gains: Vec<u32>,
    random: &'a mut Random,
    control: &'a Control<'a>,
    work: u64,
}

impl Greedy<'_> {
    fn add_latin_rows(&mut self, most: usize) -> Result<(), Error> {
        let (shape, strength) = (&self.task.tally.shape, self.spec.guarantee.strength);
        let mut order: Vec<FactorId> = shape.factors().collect();
        order.sort_by_key(|&factor| Reverse(shape.level_count(factor)));
        let (widest, others) = order.split_at(strength);
        let size = shape.block_size(widest);
        // A larger block of a group, or rules that thin this one out, make another the one to follow.
        if size * (self.task.needed as usize) > self.task.least_rows
            || (size as u64) < self.task.oracle.census.largest_block()
        {
            return Ok(());
        }
        let counts: Vec<usize> = widest.iter().map(|&own| shape.level_count(own)).collect();
        let latin = Latin::new(&counts);
        let is_wide = |own: &&FactorId| 2 * shape.level_count(**own) > counts[strength - 1];
        for place in (0..self.task.needed).flat_map(|_| 0..size).take(most) {
            let mut wanted = shape.interaction_at(widest, place).to_vec();
            let levels: Vec<usize> =
                wanted.iter().map(|&own| shape.level_of(own).index()).collect();
            for (column, &factor) in
                others.iter().take_while(is_wide).take(latin.columns()).enumerate()
            {
                let level = latin.value(column, &levels) % shape.level_count(factor);
                wanted.push(shape.setting(factor, LevelId(level as u16)));
            }
            if !self.add_row(&wanted)? {
                self.add_row(&wanted[..strength])?;
            }
        }
        Ok(())
    }

    /// An interaction of the block that lacks most.
    fn most_lacking(&mut self) -> Option<Vec<Setting>> {
        let (tally, most) = (&self.task.tally, self.lacking.iter().max().filter(|&&own| own > 0)?);
        let round = |size: usize, start: usize| (start..size).chain(0..start);
        let mut blocks = round(tally.block_count(), self.random.below(tally.block_count()));
        let block = blocks.find(|&block| self.lacking[block] == *most)?;
        let places = tally.places(block);
        let mut own =
            round(places.len(), self.random.below(places.len())).map(|own| places.start + own);
        let place = own.find(|&place| self.counts[place] < self.task.needed)?;
        Some(tally.interaction(block, place).to_vec())
    }

    /// Adds a row with these settings, unless no valid test has them.
    fn add_row(&mut self, wanted: &[Setting]) -> Result<bool, Error> {
        let (tally, place) = (&self.task.tally, self.rows.len());
        let Some(mut row) = self.guard.random_row_with(place, wanted, self.random, self.control)?
        else {
            return Ok(false);
        };
        let is_free = |factor: &FactorId| {
            self.spec.kept.pin(place, *factor).is_none()
                && wanted.iter().all(|&own| tally.shape.factor_of(own) != *factor)
        };
        let mut free: Vec<FactorId> = tally.shape.factors().filter(is_free).collect();
        self.random.shuffle(&mut free);
        for block in (0..tally.block_count()).filter(|&block| self.lacking[block] > 0) {
            self.places[block] = tally.place(block, &row) as u32;
        }
        for _ in 0..PASSES {
            let mut has_gained = false;
            for &factor in &free {
                self.control.check()?;
                has_gained |= self.choose(&mut row, factor);
            }
            if !has_gained {
                break;
            }
        }

        for (lacking, &place) in self.lacking.iter_mut().zip(&self.places).filter(|own| *own.0 > 0)
        {
            let is_new = self.counts[place as usize] < self.task.needed;
            self.counts[place as usize] += 1;
            *lacking -= u32::from(is_new);
            self.covered += usize::from(is_new);
        }
        self.work += 300 + 6 * tally.block_count() as u64;
        self.rows.push(row);
        if place < 1_024 || place.is_multiple_of(1_024) {
            self.control.update(|stage| stage.rows = place as u64 + 1)?;
            self.control.advance(self.covered, self.all)?;
        }
        if place.is_multiple_of(1_024) {
            size::check_grown(self.spec, place)?;
        }
        Ok(true)
    }

    /// Gives a cell the valid level that covers most. Returns whether that is more than before.
    fn choose(&mut self, row: &mut [LevelId], factor: FactorId) -> bool {
        let Self { task, guard, counts, lacking, places, gains, random, work, .. } = self;
        let (tally, own) = (&task.tally, row[factor.index()]);
        let shares =
            || tally.shares(factor).iter().filter(|share| lacking[share.block as usize] > 0);
        gains.clear();
        gains.resize(tally.shape.level_count(factor), 0);
        for share in shares() {
            let first = share.moved(places[share.block as usize] as usize, own, LevelId(0));
            for (level, gain) in gains.iter_mut().enumerate() {
                *gain += u32::from(counts[first + level * share.stride as usize] < task.needed);
            }
            *work += 2 + gains.len() as u64;
        }
        let (start, mut best) = (random.below(gains.len()), own);
        for level in (start..gains.len()).chain(0..start).map(|level| LevelId(level as u16)) {
            if gains[level.index()] > gains[best.index()] && guard.allows_in(row, factor, level) {
                best = level;
            }
        }
        if best != own {
            row[factor.index()] = best;
            for share in shares() {
                let place = &mut places[share.block as usize];
                *place = share.moved(*place as usize, own, best) as u32;
            }
        }
        best != own
    }
}
