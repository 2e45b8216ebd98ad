//! An array with the rows of each interaction counted, and with what each cell is needed for.
//!
//! The cost is the weight of each interaction times the rows that it lacks. A cell's *load* is what
//! changing it would add: the weights of its interactions that have no row to spare. A change of one
//! cell keeps all loads up to date, so judging a change takes no walk through the blocks.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::task::Task;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting};
use crate::rows::kernel::bits;

/// An interaction that is in too few rows.
#[derive(Clone, Copy)]
pub(super) struct Short {
    pub block: u32,
    pub place: u32,
}

/// What is kept for an interaction, together so that one look at memory finds it.
#[derive(Clone, Copy, Default)]
struct Entry {
    count: u32,
    /// The numbers of its rows, joined by XOR. With one row, that is its number.
    rows: u32,
    weight: i32,
}

pub(super) struct Table {
    pub task: Arc<Task>,
    /// A row that is dropped keeps its number.
    cells: Rows,
    pub live: Vec<usize>,
    words: usize,
    /// For each setting the live rows that have it, and last all live rows.
    with: Vec<u64>,
    entries: Vec<Entry>,
    pub short: Vec<Short>,
    /// Where each short interaction is in `short`.
    positions: FxHashMap<u32, u32>,
    /// The interactions whose weight is above 1.
    raised: Vec<Short>,
    loads: Vec<i32>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl Table {
    /// `rows` cover everything.
    pub fn new(task: Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let (tally, words) = (&task.tally, rows.len().div_ceil(64));
        let mut table = Self {
            task: Arc::clone(&task),
            cells: rows.clone(),
            live: (0..rows.len()).collect(),
            words,
            with: vec![0; (tally.shape.setting_count() + 1) * words],
            entries: task
                .no_rows
                .iter()
                .map(|&count| Entry { count, rows: 0, weight: 1 })
                .collect(),
            short: Vec::new(),
            raised: Vec::new(),
            positions: FxHashMap::default(),
            loads: vec![0; rows.len() * rows.width()],
            work: (2 * tally.len() + 10 * rows.len() * tally.block_count()) as u64,
        };
        (0..rows.len()).for_each(|row| table.toggle_row(row));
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

    #[inline]
    pub fn row(&self, row: usize) -> &[LevelId] {
        self.cells.row(row)
    }

    pub fn rows(&self) -> Rows {
        Rows::of(self.cells.width(), self.live.iter().map(|&row| self.row(row)))
    }

    #[inline]
    pub fn loads(&self, row: usize) -> &[i32] {
        &self.loads[row * self.cells.width()..][..self.cells.width()]
    }

    #[inline]
    pub fn weight(&self, short: Short) -> i32 {
        self.entries[short.place as usize].weight
    }

    /// Visits the live rows that have all these settings, but for the one at `lacked`, which they lack.
    #[inline]
    pub fn visit_rows(
        &self,
        settings: &[Setting],
        lacked: Option<usize>,
        mut visit: impl FnMut(usize),
    ) {
        let live = self.with.len() - self.words;
        for word in 0..self.words {
            let rows =
                settings.iter().enumerate().fold(self.with[live + word], |rows, (at, own)| {
                    let with = self.with[own.index() * self.words + word];
                    rows & if Some(at) == lacked { !with } else { with }
                });
            bits(rows).for_each(|bit| visit(64 * word + bit));
        }
    }

    #[inline]
    fn toggle(&mut self, row: usize, set: usize) {
        self.with[set * self.words + row / 64] ^= 1 << (row % 64);
    }

    fn toggle_row(&mut self, row: usize) {
        for factor in self.task.tally.shape.factors() {
            self.toggle(
                row,
                self.task.tally.shape.setting(factor, self.row(row)[factor.index()]).index(),
            );
        }
        self.toggle(row, self.task.tally.shape.setting_count());
    }

    #[inline(always)]
    fn load_row(&mut self, row: usize, block: usize, weight: i32) {
        let first = row * self.cells.width();
        for (factor, _) in self.task.tally.members(block) {
            self.loads[first + factor.index()] += weight;
        }
    }

    /// Adds to the loads of an interaction's rows. The one that is changing, `but`, is not counted yet.
    #[inline(always)]
    fn load_rows(&mut self, (block, place): (usize, usize), but: usize, weight: i32) {
        match self.entries[place] {
            Entry { count: 0, .. } => {}
            Entry { count: 1, rows, .. } => self.load_row(rows as usize, block, weight),
            _ => {
                let (settings, mut rows): (InBlock<_>, _) =
                    (self.task.tally.interaction(block, place), Vec::new());
                self.visit_rows(&settings, None, |row| rows.extend((row != but).then_some(row)));
                rows.into_iter().for_each(|row| self.load_row(row, block, weight));
                self.work += (60 + settings.len() * self.words) as u64;
            }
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

    /// Changes a cell, and returns what that adds to the cost.
    pub fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32 {
        let (tally, old, mut cost) = (&task.tally, self.row(row)[factor.index()], 0);
        for share in tally.shares(factor) {
            let block = share.block as usize;
            let place = tally.place(block, self.row(row));
            cost += self.leave(row, block, place, task.needed);
            cost += self.enter(row, block, share.moved(place, old, level), task.needed);
        }
        self.cells.set(row, factor, level);
        [old, level]
            .into_iter()
            .for_each(|own| self.toggle(row, tally.shape.setting(factor, own).index()));
        self.work += 30 + self.block_work() * tally.shares(factor).len() as u64;
        cost
    }

    /// Drops the row at this place among the live ones.
    pub fn drop_row(&mut self, task: &Task, place: usize) {
        let row = self.live.swap_remove(place);
        for block in 0..task.tally.block_count() {
            self.leave(row, block, task.tally.place(block, self.row(row)), task.needed);
        }
        self.toggle_row(row);
        self.work += self.block_work() / 2 * task.tally.block_count() as u64;
    }

    /// Makes a short interaction count for more.
    pub fn raise(&mut self, short: Short) {
        if self.weight(short) == 1 {
            self.raised.push(short);
        }
        self.reweigh(short, 1);
    }

    /// Takes about a quarter off every weight that has been raised, which also keeps them bounded.
    pub fn relax(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.work += 20 * raised.len() as u64;
        raised.retain(|&own| {
            self.reweigh(own, -1 - (self.weight(own) - 2) / 4);
            self.weight(own) > 1
        });
        self.raised = raised;
    }

    fn reweigh(&mut self, Short { block, place }: Short, change: i32) {
        let entry = &mut self.entries[place as usize];
        entry.weight += change;
        if entry.count <= self.task.needed {
            self.load_rows((block as usize, place as usize), usize::MAX, change);
        }
    }

    pub fn words(&self) -> usize {
        self.words
    }
}
