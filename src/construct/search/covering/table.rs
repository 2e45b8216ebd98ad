//! The counts of a model whose interactions fit a table, with an entry for each.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::board::{Board, Counts};
use super::task::Task;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting};
use crate::rows::Share;

/// An interaction that is in too few rows.
#[derive(Clone, Copy)]
pub(crate) struct Short {
    block: u32,
    place: u32,
}

/// What is kept for an interaction, together so that one look at memory finds it.
#[derive(Clone, Copy, Default)]
struct Entry {
    count: u32,
    /// The numbers of its rows, joined by XOR. With one row, that is its number.
    rows: u32,
    weight: i32,
}

pub(crate) struct Table {
    task: Arc<Task>,
    board: Board,
    entries: Vec<Entry>,
    short: Vec<Short>,
    /// Where each short interaction is in `short`.
    positions: FxHashMap<u32, u32>,
    /// The interactions whose weight is above 1.
    raised: Vec<Short>,
}

impl Table {
    #[inline]
    fn weight(&self, short: Short) -> i32 {
        self.entries[short.place as usize].weight
    }

    #[inline(always)]
    fn load_row(&mut self, row: usize, block: usize, weight: i32) {
        self.board.load(row, self.task.tally.members(block).iter().map(|own| own.0), weight);
    }

    /// Adds to the loads of an interaction's rows. The one that is changing, `but`, is not counted yet.
    #[inline(always)]
    fn load_rows(&mut self, (block, place): (usize, usize), but: usize, weight: i32) {
        match self.entries[place] {
            Entry { count: 0, .. } => {}
            Entry { count: 1, rows, .. } => self.load_row(rows as usize, block, weight),
            _ => self.board.load_all(&self.task.tally.interaction(block, place), but, weight),
        }
    }

    /// Takes a row out of an interaction, and returns what that adds to the cost.
    #[inline(always)]
    fn leave(&mut self, row: usize, block: usize, place: usize, needed: u32) -> i32 {
        let entry = &mut self.entries[place];
        (entry.count, entry.rows) = (entry.count - 1, entry.rows ^ row as u32);
        let Entry { count, weight, .. } = *entry;
        if count == needed {
            self.load_rows((block, place), row, weight);
        } else if count < needed {
            self.load_row(row, block, -weight);
            if count + 1 == needed {
                self.positions.insert(place as u32, self.short.len() as u32);
                self.short.push(Short { block: block as u32, place: place as u32 });
            }
            return weight;
        }
        0
    }

    #[inline(always)]
    fn enter(&mut self, row: usize, block: usize, place: usize, needed: u32) -> i32 {
        let Entry { count, weight, .. } = self.entries[place];
        if count == needed {
            self.load_rows((block, place), row, -weight);
        }
        self.entries[place].count += 1;
        self.entries[place].rows ^= row as u32;
        if count >= needed {
            return 0;
        }
        self.load_row(row, block, weight);
        if count + 1 == needed
            && let Some(position) = self.positions.remove(&(place as u32))
        {
            self.short.swap_remove(position as usize);
            if let Some(moved) = self.short.get(position as usize) {
                self.positions.insert(moved.place, position);
            }
        }
        -weight
    }

    /// The work of moving a row within one block, which grows once the table outgrows the cache.
    fn block_work(&self) -> u64 {
        16 * (1 + (self.entries.len() >> 17).checked_ilog2().map_or(0, |log| 1 + log / 2)) as u64
    }

    fn reweigh(&mut self, Short { block, place }: Short, change: i32) {
        let entry = &mut self.entries[place as usize];
        entry.weight += change;
        if entry.count <= self.task.needed {
            self.load_rows((block as usize, place as usize), usize::MAX, change);
        }
    }
}

impl Counts for Table {
    type Short = Short;
    /// With the share of the setting's factor.
    type Near = (Short, Share);

    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let tally = &task.tally;
        let mut table = Self {
            task: Arc::clone(task),
            board: Board::new(&task.shape, rows),
            entries: task
                .no_rows
                .iter()
                .map(|&count| Entry { count, rows: 0, weight: 1 })
                .collect(),
            short: Vec::new(),
            raised: Vec::new(),
            positions: FxHashMap::default(),
        };
        table.board.work = (2 * tally.len() + 10 * rows.len() * tally.block_count()) as u64;
        let mut places = vec![0; rows.len()];
        for block in 0..tally.block_count() {
            if block.is_multiple_of(1 + (1 << 16) / rows.len()) {
                control.check()?;
            }
            for (row, place) in places.iter_mut().enumerate() {
                *place = tally.place(block, rows.row(row));
                table.entries[*place].count += 1;
                table.entries[*place].rows ^= row as u32;
            }
            for (row, &place) in places.iter().enumerate() {
                if table.entries[place].count <= task.needed {
                    table.load_row(row, block, 1);
                }
            }
        }
        Ok(table)
    }

    #[inline(always)]
    fn board(&self) -> &Board {
        &self.board
    }

    #[inline(always)]
    fn work(&mut self) -> &mut u64 {
        &mut self.board.work
    }

    #[inline(always)]
    fn short(&self) -> &[Short] {
        &self.short
    }

    fn settings(&self, short: Short) -> InBlock<Setting> {
        self.task.tally.interaction(short.block as usize, short.place as usize)
    }

    #[inline(always)]
    fn near(&self, short: Short, setting: Setting) -> Option<(Self::Near, i32)> {
        let (tally, factor) = (&self.task.tally, self.task.shape.factor_of(setting));
        let &(_, stride) =
            tally.members(short.block as usize).iter().find(|own| own.0 == factor)?;
        let offset = short.place - tally.places(short.block as usize).start as u32;
        let level = offset / stride % tally.shape.level_count(factor) as u32;
        let has = level == u32::from(tally.shape.level_of(setting).0);
        has.then(|| ((short, Share { block: short.block, stride }), self.weight(short)))
    }

    #[inline(always)]
    fn gains(
        &self,
        (short, share): Self::Near,
        test: &[LevelId],
        (factor, level): (FactorId, LevelId),
    ) -> bool {
        let place = self.task.tally.place(short.block as usize, test);
        share.moved(place, test[factor.index()], level) == short.place as usize
    }

    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32 {
        let (tally, old, mut cost) = (&task.tally, self.board.row(row)[factor.index()], 0);
        for share in tally.shares(factor) {
            let block = share.block as usize;
            let place = tally.place(block, self.board.row(row));
            cost += self.leave(row, block, place, task.needed);
            cost += self.enter(row, block, share.moved(place, old, level), task.needed);
        }
        self.board.set(row, factor, level);
        self.board.work += 30 + self.block_work() * tally.shares(factor).len() as u64;
        cost
    }

    fn drop_row(&mut self, task: &Task, place: usize) {
        let row = self.board.live.swap_remove(place);
        for block in 0..task.tally.block_count() {
            self.leave(row, block, task.tally.place(block, self.board.row(row)), task.needed);
        }
        self.board.forget(row);
        self.board.work += self.block_work() / 2 * task.tally.block_count() as u64;
    }

    fn raise(&mut self, short: Short) {
        if self.weight(short) == 1 {
            self.raised.push(short);
        }
        self.reweigh(short, 1);
    }

    fn relax(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.board.work += 20 * raised.len() as u64;
        raised.retain(|&own| {
            self.reweigh(own, -1 - (self.weight(own) - 2) / 4);
            self.weight(own) > 1
        });
        self.raised = raised;
    }
}
