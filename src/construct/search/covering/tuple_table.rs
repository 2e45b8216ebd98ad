//! Coverage for a model whose interactions fit in memory: a table with a count and a weight for
//! each.
//!
//! A change of one cell moves its row from one entry to another in each block of the cell's factor.
//! Loads change only where a count passes the number of rows needed, so most entries cost just the
//! count.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::coverage::{Coverage, PossibleGain};
use super::task::Task;
use super::working_suite::WorkingSuite;
use crate::construct::search::weight_decay::decay_of;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting};
use crate::rows::Share;

/// While the table is filled, about this many entries are counted between two checks for a stop.
const STOP_CHECK_ENTRIES: usize = 1 << 16;

/// An interaction, named by its block and its place in the table.
#[derive(Clone, Copy)]
pub(super) struct TupleId {
    block: u32,
    place: u32,
}

/// An interaction, with the part that the factor of a proposed change has in its block.
#[derive(Clone, Copy)]
pub(super) struct PreparedTuple {
    place: u32,
    share: Share,
}

/// What is kept for an interaction. The fields lie together so that one read of memory finds them
/// all.
#[derive(Clone, Copy)]
struct Entry {
    count: u32,
    /// The numbers of its rows, joined by XOR. When it has one row, this is that row's number.
    rows_xor: u32,
    weight: i32,
}

pub(super) struct TupleTable {
    task: Arc<Task>,
    suite: WorkingSuite,
    entries: Vec<Entry>,
    uncovered: Vec<TupleId>,
    /// For the place of each uncovered interaction, its position in `uncovered`.
    uncovered_positions: FxHashMap<u32, u32>,
    /// The interactions whose weight is above 1.
    raised: Vec<TupleId>,
}

impl TupleTable {
    #[inline]
    fn weight(&self, tuple: TupleId) -> i32 {
        self.entries[tuple.place as usize].weight
    }

    /// Adds `weight` to the loads of a row's cells in a block.
    #[inline(always)]
    fn add_load(&mut self, row: usize, block: usize, weight: i32) {
        let factors = self.task.tally.members(block).iter().map(|member| member.factor);
        self.suite.add_load(row, factors, weight);
    }

    /// Adds `weight` to the loads of an interaction's cells in all its rows. The entry must not
    /// count `changing_row`, which is left out.
    #[inline(always)]
    fn add_load_in_all_rows(
        &mut self,
        block: usize,
        place: usize,
        changing_row: Option<usize>,
        weight: i32,
    ) {
        match self.entries[place] {
            Entry { count: 0, .. } => {}
            Entry { count: 1, rows_xor, .. } => self.add_load(rows_xor as usize, block, weight),
            _ => {
                let interaction = self.task.tally.interaction(block, place);
                self.suite.add_load_in_all_rows(&interaction, changing_row, weight);
            }
        }
    }

    /// Takes a row out of an interaction, and returns what that adds to the cost.
    #[inline(always)]
    fn leave(&mut self, row: usize, block: usize, place: usize, needed: u32) -> i32 {
        let entry = &mut self.entries[place];
        entry.count -= 1;
        entry.rows_xor ^= row as u32;
        let Entry { count, weight, .. } = *entry;
        if count > needed {
            return 0;
        }
        if count == needed {
            // The interaction has lost its last spare row, so it now weighs on each of the others.
            self.add_load_in_all_rows(block, place, Some(row), weight);
            return 0;
        }
        self.add_load(row, block, -weight);
        if count + 1 == needed {
            self.uncovered_positions.insert(place as u32, self.uncovered.len() as u32);
            self.uncovered.push(TupleId { block: block as u32, place: place as u32 });
        }
        weight
    }

    /// Puts a row into an interaction, and returns what that adds to the cost, which is 0 or less.
    #[inline(always)]
    fn enter(&mut self, row: usize, block: usize, place: usize, needed: u32) -> i32 {
        let Entry { count, weight, .. } = self.entries[place];
        if count == needed {
            // The interaction gains a spare row, so it no longer weighs on the others.
            self.add_load_in_all_rows(block, place, Some(row), -weight);
        }
        self.entries[place].count += 1;
        self.entries[place].rows_xor ^= row as u32;
        if count >= needed {
            return 0;
        }
        self.add_load(row, block, weight);
        if count + 1 == needed
            && let Some(position) = self.uncovered_positions.remove(&(place as u32))
        {
            self.uncovered.swap_remove(position as usize);
            if let Some(moved) = self.uncovered.get(position as usize) {
                self.uncovered_positions.insert(moved.place, position);
            }
        }
        -weight
    }

    /// The work of moving a row within one block, which grows once the table outgrows the cache.
    fn block_work(&self) -> u64 {
        let caches_filled = self.entries.len() >> 17;
        let slowdown = caches_filled.checked_ilog2().map_or(0, |log| 1 + log / 2);
        16 * u64::from(1 + slowdown)
    }

    fn change_weight(&mut self, tuple: TupleId, change: i32) {
        let entry = &mut self.entries[tuple.place as usize];
        entry.weight += change;
        if entry.count <= self.task.needed {
            self.add_load_in_all_rows(tuple.block as usize, tuple.place as usize, None, change);
        }
    }
}

impl Coverage for TupleTable {
    type Interaction = TupleId;
    type Prepared = PreparedTuple;

    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let tally = &task.tally;
        let entries =
            task.initial_counts.iter().map(|&count| Entry { count, rows_xor: 0, weight: 1 });
        let mut table = Self {
            task: Arc::clone(task),
            suite: WorkingSuite::new(&task.shape, rows),
            entries: entries.collect(),
            uncovered: Vec::new(),
            uncovered_positions: FxHashMap::default(),
            raised: Vec::new(),
        };
        table.suite.work = (2 * tally.len() + 10 * rows.len() * tally.block_count()) as u64;
        let mut place_of_row = vec![0; rows.len()];
        for block in 0..tally.block_count() {
            if block.is_multiple_of(1 + STOP_CHECK_ENTRIES / rows.len()) {
                control.check()?;
            }
            for (row, place) in place_of_row.iter_mut().enumerate() {
                *place = tally.place(block, rows.row(row));
                table.entries[*place].count += 1;
                table.entries[*place].rows_xor ^= row as u32;
            }
            for (row, &place) in place_of_row.iter().enumerate() {
                if table.entries[place].count <= task.needed {
                    table.add_load(row, block, 1);
                }
            }
        }
        Ok(table)
    }

    #[inline(always)]
    fn suite(&self) -> &WorkingSuite {
        &self.suite
    }

    #[inline(always)]
    fn work_mut(&mut self) -> &mut u64 {
        &mut self.suite.work
    }

    #[inline(always)]
    fn uncovered(&self) -> &[TupleId] {
        &self.uncovered
    }

    fn settings(&self, tuple: TupleId) -> InBlock<Setting> {
        self.task.tally.interaction(tuple.block as usize, tuple.place as usize)
    }

    #[inline(always)]
    fn possible_gain(
        &self,
        tuple: TupleId,
        setting: Setting,
    ) -> Option<PossibleGain<PreparedTuple>> {
        let tally = &self.task.tally;
        let factor = self.task.shape.factor_of(setting);
        let members = tally.members(tuple.block as usize);
        let stride = members.iter().find(|member| member.factor == factor)?.stride;
        // The offset within a block is a mixed-radix number, with one digit for each factor's
        // level.
        let offset = tuple.place - tally.places(tuple.block as usize).start as u32;
        let level = offset / stride % tally.shape.level_count(factor) as u32;
        if level != u32::from(tally.shape.level_of(setting).0) {
            return None;
        }
        let share = Share { block: tuple.block, stride };
        let interaction = PreparedTuple { place: tuple.place, share };
        Some(PossibleGain { interaction, weight: self.weight(tuple) })
    }

    #[inline(always)]
    fn would_cover(
        &self,
        tuple: PreparedTuple,
        test: &[LevelId],
        factor: FactorId,
        level: LevelId,
    ) -> bool {
        let place_now = self.task.tally.place(tuple.share.block as usize, test);
        tuple.share.moved(place_now, test[factor.index()], level) == tuple.place as usize
    }

    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32 {
        let tally = &task.tally;
        let old_level = self.suite.row(row)[factor.index()];
        let mut cost = 0;
        for share in tally.shares(factor) {
            let block = share.block as usize;
            let old_place = tally.place(block, self.suite.row(row));
            cost += self.leave(row, block, old_place, task.needed);
            cost += self.enter(row, block, share.moved(old_place, old_level, level), task.needed);
        }
        self.suite.set(row, factor, level);
        self.suite.work += 30 + self.block_work() * tally.shares(factor).len() as u64;
        cost
    }

    fn drop_row(&mut self, task: &Task, position: usize) {
        let row = self.suite.live_rows.swap_remove(position);
        for block in 0..task.tally.block_count() {
            let place = task.tally.place(block, self.suite.row(row));
            self.leave(row, block, place, task.needed);
        }
        self.suite.unindex_row(row);
        self.suite.work += self.block_work() / 2 * task.tally.block_count() as u64;
    }

    fn raise_weight(&mut self, tuple: TupleId) {
        if self.weight(tuple) == 1 {
            self.raised.push(tuple);
        }
        self.change_weight(tuple, 1);
    }

    fn decay_weights(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.suite.work += 20 * raised.len() as u64;
        raised.retain(|&tuple| {
            self.change_weight(tuple, -decay_of(self.weight(tuple)));
            self.weight(tuple) > 1
        });
        self.raised = raised;
    }
}
