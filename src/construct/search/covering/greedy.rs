//! Builds the first covering suite a row at a time, with a table of counts.
//!
//! A row starts from an uncovered interaction of the block that lacks most rows, and is made a
//! valid test. Each other cell then takes the level that covers most and keeps the test valid.
//!
//! The first rows hold every combination of the widest factors, with Latin squares beside them,
//! since greedy choices alone do not fit a third wide factor into so few rows.

use std::cmp::Reverse;

use super::task::{Task, no_test_for_valid_interaction};
use super::tuning::ROW_PASSES;
use crate::construct::algebra::{FoundRows, Latin};
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting, Spec, size};

/// Progress is reported for each of the first so many rows, and then once in so many.
const PROGRESS_ROWS: usize = 1_024;

/// Builds a suite that covers everything, or stops at `most_rows` rows.
pub(super) fn first_rows(
    spec: &Spec,
    task: &Task,
    most_rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<FoundRows, Error> {
    let mut greedy = Greedy::new(spec, task, random, control);
    // The guard gives each of these rows the cells that the user asked to keep.
    for _ in 0..spec.kept.len() {
        greedy.add_row(&[])?;
    }
    if spec.kept.is_empty() && most_rows >= task.least_rows {
        greedy.add_latin_rows(most_rows)?;
    }
    while greedy.rows.len() < most_rows
        && let Some(wanted) = greedy.next_uncovered()
    {
        if !greedy.add_row(&wanted)? {
            return Err(no_test_for_valid_interaction());
        }
    }
    Ok(FoundRows { rows: greedy.rows, work: greedy.work + greedy.guard.work })
}

struct Greedy<'a> {
    spec: &'a Spec,
    task: &'a Task,
    guard: Guard,
    rows: Rows,
    /// For each place of the tally, the rows that have its interaction. A block that lacks no rows
    /// is no longer counted.
    counts: Vec<u32>,
    /// For each block, the rows that its interactions still lack.
    lacking: Vec<u32>,
    /// For progress reports: the sum of `lacking` at the start, and how much of that has been
    /// supplied.
    lacking_at_start: usize,
    supplied: usize,
    /// For each block that lacks rows, the place of the row that is being built.
    row_places: Vec<u32>,
    /// Scratch space for what each level of a factor would cover.
    gains: Vec<u32>,
    random: &'a mut Random,
    control: &'a Control<'a>,
    work: u64,
}

impl<'a> Greedy<'a> {
    fn new(
        spec: &'a Spec,
        task: &'a Task,
        random: &'a mut Random,
        control: &'a Control<'a>,
    ) -> Self {
        let tally = &task.tally;
        let counts = task.initial_counts.clone();
        let lacking_in = |block: usize| {
            let valid = counts[tally.places(block)].iter().filter(|&&count| count == 0).count();
            valid as u32 * task.needed
        };
        let lacking: Vec<u32> = (0..tally.block_count()).map(lacking_in).collect();
        Self {
            spec,
            task,
            guard: Guard::new(spec, &task.oracle),
            rows: Rows::new(tally.shape.factor_count()),
            counts,
            lacking_at_start: lacking.iter().map(|&rows| rows as usize).sum(),
            supplied: 0,
            row_places: vec![0; lacking.len()],
            lacking,
            gains: Vec::new(),
            random,
            control,
            work: 0,
        }
    }

    /// Adds a row for each combination of the widest factors. The next widest follow Latin squares.
    fn add_latin_rows(&mut self, most_rows: usize) -> Result<(), Error> {
        let shape = &self.task.tally.shape;
        let strength = self.spec.guarantee.strength;
        let mut factors: Vec<FactorId> = shape.factors().collect();
        factors.sort_by_key(|&factor| Reverse(shape.level_count(factor)));
        let (widest, others) = factors.split_at(strength);
        let block_size = shape.block_size(widest);
        // This block does not decide the size of the suite if rules thin it out, or a group has a
        // larger one.
        if block_size * (self.task.needed as usize) > self.task.least_rows
            || (block_size as u64) < self.task.oracle.census.largest_block()
        {
            return Ok(());
        }
        let level_counts: Vec<usize> =
            widest.iter().map(|&factor| shape.level_count(factor)).collect();
        let latin = Latin::new(&level_counts);
        let latin_factors: Vec<FactorId> = others
            .iter()
            .copied()
            .take_while(|&factor| 2 * shape.level_count(factor) > level_counts[strength - 1])
            .take(latin.columns())
            .collect();

        let combinations = (0..self.task.needed).flat_map(|_| 0..block_size);
        for combination in combinations.take(most_rows) {
            let mut wanted = shape.interaction_at(widest, combination).to_vec();
            let levels: Vec<usize> =
                wanted.iter().map(|&setting| shape.level_of(setting).index()).collect();
            for (column, &factor) in latin_factors.iter().enumerate() {
                let level = latin.value(column, &levels) % shape.level_count(factor);
                wanted.push(shape.setting(factor, LevelId(level as u16)));
            }
            if !self.add_row(&wanted)? {
                self.add_row(&wanted[..strength])?;
            }
        }
        Ok(())
    }

    /// An uncovered interaction of a block that lacks most rows. Both are found from a random
    /// start.
    fn next_uncovered(&mut self) -> Option<Vec<Setting>> {
        let tally = &self.task.tally;
        let most_lacking = self.lacking.iter().copied().max().filter(|&rows| rows > 0)?;
        let block = from_random_start(tally.block_count(), self.random)
            .find(|&block| self.lacking[block] == most_lacking)?;
        let places = tally.places(block);
        let place = from_random_start(places.len(), self.random)
            .map(|offset| places.start + offset)
            .find(|&place| self.counts[place] < self.task.needed)?;
        Some(tally.interaction(block, place).to_vec())
    }

    /// Adds a row with the `wanted` settings. Returns false if no valid test has them.
    fn add_row(&mut self, wanted: &[Setting]) -> Result<bool, Error> {
        let row_index = self.rows.len();
        let Some(mut row) =
            self.guard.random_row_with(row_index, wanted, self.random, self.control)?
        else {
            return Ok(false);
        };
        self.improve_free_cells(&mut row, wanted)?;
        self.count_row();
        self.rows.push(row);

        if row_index < PROGRESS_ROWS || row_index.is_multiple_of(PROGRESS_ROWS) {
            self.control.update(|stage| stage.rows = row_index as u64 + 1)?;
            self.control.advance(self.supplied, self.lacking_at_start)?;
        }
        if row_index.is_multiple_of(PROGRESS_ROWS) {
            size::check_grown(self.spec, row_index)?;
        }
        Ok(true)
    }

    /// Chooses the cells of the next row that are neither `wanted` nor kept, and fills in
    /// `row_places`.
    fn improve_free_cells(&mut self, row: &mut [LevelId], wanted: &[Setting]) -> Result<(), Error> {
        let tally = &self.task.tally;
        let is_free = |&factor: &FactorId| {
            self.spec.kept.pinned_level(self.rows.len(), factor).is_none()
                && wanted.iter().all(|&setting| tally.shape.factor_of(setting) != factor)
        };
        let mut free_factors: Vec<FactorId> = tally.shape.factors().filter(is_free).collect();
        self.random.shuffle(&mut free_factors);
        for block in (0..tally.block_count()).filter(|&block| self.lacking[block] > 0) {
            self.row_places[block] = tally.place(block, row) as u32;
        }
        for _ in 0..ROW_PASSES {
            let mut has_gained = false;
            for &factor in &free_factors {
                self.control.check()?;
                has_gained |= self.choose_level(row, factor);
            }
            if !has_gained {
                break;
            }
        }
        Ok(())
    }

    /// Adds the row at `row_places` to the counts.
    fn count_row(&mut self) {
        for (lacking, &place) in self.lacking.iter_mut().zip(&self.row_places) {
            if *lacking == 0 {
                continue;
            }
            let count = &mut self.counts[place as usize];
            // This runs for every block of every row, and the test is unpredictable, so it does not
            // branch.
            let supplied = u32::from(*count < self.task.needed);
            *count += 1;
            *lacking -= supplied;
            self.supplied += supplied as usize;
        }
        self.work += 300 + 6 * self.task.tally.block_count() as u64;
    }

    /// Gives a cell the valid level that covers most. Returns whether that is more than before.
    fn choose_level(&mut self, row: &mut [LevelId], factor: FactorId) -> bool {
        let Self { task, guard, counts, lacking, row_places, gains, random, work, .. } = self;
        let tally = &task.tally;
        let current = row[factor.index()];
        let lacking_shares =
            || tally.shares(factor).iter().filter(|share| lacking[share.block as usize] > 0);

        gains.clear();
        gains.resize(tally.shape.level_count(factor), 0);
        for share in lacking_shares() {
            let place = row_places[share.block as usize] as usize;
            let first_level_place = share.moved(place, current, LevelId(0));
            // This is the builder's hot loop, and its test is unpredictable, so it does not branch.
            for (level, gain) in gains.iter_mut().enumerate() {
                let count = counts[first_level_place + level * share.stride as usize];
                *gain += u32::from(count < task.needed);
            }
            *work += 2 + gains.len() as u64;
        }

        let mut best = current;
        for level in from_random_start(gains.len(), random).map(|level| LevelId(level as u16)) {
            if gains[level.index()] > gains[best.index()] && guard.allows_in(row, factor, level) {
                best = level;
            }
        }
        if best == current {
            return false;
        }
        row[factor.index()] = best;
        for share in lacking_shares() {
            let place = &mut row_places[share.block as usize];
            *place = share.moved(*place as usize, current, best) as u32;
        }
        true
    }
}

/// All numbers below `count`, from a random one on and then around, so that ties are broken at
/// random.
fn from_random_start(count: usize, random: &mut Random) -> impl Iterator<Item = usize> + use<> {
    let start = random.below(count);
    (start..count).chain(0..start)
}
