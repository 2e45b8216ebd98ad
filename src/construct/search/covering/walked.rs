//! The counts of a model with too many interactions for a table: each is worked out when it matters.
//!
//! A change of a cell walks through the row's interactions with it, and handles the few that are in
//! hardly any other row. Where that walk is hasty, a solution is given out only after a thorough one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::board::{Board, Counts};
use super::task::Task;
use super::walk::{Chosen, Findings, Rare, Walk};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Random, Rows, Setting};

/// The search does this many times the work of a thorough walk between two of them.
const WALK_SHARE: u64 = 3;
/// A walk through everything reports about this many at most. Past that, the loads are too low, which
/// only makes the search worse.
const MOST_FOUND: usize = 20_000_000;

pub(crate) struct Walked {
    task: Arc<Task>,
    board: Board,
    walk: Walk,
    /// For each setting, a random number. An interaction is known by the sum of those of its settings.
    keys: Vec<u64>,
    short: Vec<Chosen>,
    positions: FxHashMap<u64, u32>,
    /// The weights above 1.
    raised: FxHashMap<u64, (Chosen, i32)>,
    /// The work of a thorough walk, and what was done since the last.
    walk_work: u64,
    unconfirmed_work: u64,
    /// What that was when rows were last taken for a solution without one.
    passed_over_at: u64,
}

impl Walked {
    #[inline(always)]
    fn key(&self, chosen: &Chosen) -> u64 {
        chosen[..self.task.strength]
            .iter()
            .fold(0, |sum, own| sum.wrapping_add(self.keys[own.index()]))
    }

    #[inline(always)]
    fn weight(&self, key: u64) -> i32 {
        self.raised.get(&key).map_or(1, |own| own.1)
    }

    #[inline(always)]
    fn load(&mut self, row: usize, chosen: &Chosen, weight: i32) {
        let factors =
            chosen[..self.task.strength].iter().map(|&own| self.task.shape.factor_of(own));
        self.board.load(row, factors, weight);
    }

    /// Loads its rows, which do not include the one that is changing, `but`.
    #[inline(always)]
    fn load_rows(&mut self, rare: &Rare, but: usize, weight: i32) {
        match rare.count {
            0 => {}
            1 => self.load(rare.row as usize, &rare.settings, weight),
            _ => self.board.load_all(&rare.settings[..self.task.strength], but, weight),
        }
    }

    fn add_short(&mut self, chosen: Chosen) {
        // A row may pass through invalid ones while several of its cells change.
        if self.task.is_valid(&chosen) && !self.positions.contains_key(&self.key(&chosen)) {
            self.positions.insert(self.key(&chosen), self.short.len() as u32);
            self.short.push(chosen);
        }
    }

    fn remove_short(&mut self, key: u64) {
        if let Some(position) = self.positions.remove(&key) {
            self.short.swap_remove(position as usize);
            if let Some(moved) = self.short.get(position as usize) {
                self.positions.insert(self.key(moved), position);
            }
        }
    }

    /// Has a row enter (`sign` 1) or leave (−1) its interactions with a setting, or all of them. Returns
    /// what that adds to the cost.
    fn pass(&mut self, row: usize, setting: Option<Setting>, sign: i32) -> i32 {
        let (needed, mut cost) = (self.task.needed, 0);
        let visit = self.walk.within_row(&self.board, row, setting, needed as usize);
        let (found, work) = (visit.found, visit.work);
        for rare in &found {
            let key = self.key(&rare.settings);
            let weight = sign * self.weight(key);
            if rare.count == needed {
                self.load_rows(rare, row, -weight);
                continue;
            }
            self.load(row, &rare.settings, weight);
            cost -= weight;
            match (rare.count + 1 == needed, sign > 0) {
                (true, true) => self.remove_short(key),
                (true, false) => self.add_short(rare.settings),
                (false, _) => {}
            }
        }
        let work = 100 + work + 15 * found.len() as u64;
        (self.board.work, self.unconfirmed_work) =
            (self.board.work + work, self.unconfirmed_work + work);
        cost
    }

    fn rows_with(&self, chosen: &Chosen) -> u32 {
        self.board.count_rows(&chosen[..self.task.strength])
    }

    fn reweigh(&mut self, chosen: &Chosen, change: i32) {
        if (1..=self.task.needed).contains(&self.rows_with(chosen)) {
            self.board.load_all(&chosen[..self.task.strength], usize::MAX, change);
        }
    }
}

impl Counts for Walked {
    type Short = Chosen;
    type Near = Chosen;

    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let (board, mut random) = (Board::new(&task.shape, rows), Random::new(0));
        let walk = Walk::new(&board, (task.strength, task.needed as usize), control.vector_path);
        let is_covered = |own: &Rare| own.count > 0;
        let Findings { found, work, .. } = walk.everywhere(
            &board,
            (task.needed as usize, true),
            (is_covered, MOST_FOUND / task.shape.setting_count()),
            control,
        )?;
        let keys = (0..task.shape.setting_count()).map(|_| random.word()).collect();
        let (short, positions, raised) = Default::default();
        let task = Arc::clone(task);
        let mut own = Self {
            task,
            board,
            walk,
            keys,
            short,
            positions,
            raised,
            walk_work: work,
            unconfirmed_work: 0,
            passed_over_at: 0,
        };
        found.iter().for_each(|rare| own.load_rows(rare, usize::MAX, 1));
        own.board.work += work;
        Ok(own)
    }

    fn board(&self) -> &Board {
        &self.board
    }

    fn work(&mut self) -> &mut u64 {
        &mut self.board.work
    }

    fn short(&self) -> &[Chosen] {
        &self.short
    }

    fn settings(&self, short: Chosen) -> InBlock<Setting> {
        let mut settings: InBlock<Setting> = short.into_iter().take(self.task.strength).collect();
        settings.sort_unstable();
        settings
    }

    #[inline(always)]
    fn near(&self, short: Chosen, setting: Setting) -> Option<(Chosen, i32)> {
        short[..self.task.strength]
            .contains(&setting)
            .then(|| (short, self.weight(self.key(&short))))
    }

    #[inline(always)]
    fn gains(&self, near: Chosen, test: &[LevelId], (factor, _): (FactorId, LevelId)) -> bool {
        let shape = &self.task.shape;
        near[..self.task.strength]
            .iter()
            .all(|&own| shape.factor_of(own) == factor || shape.covers(test, &[own]))
    }

    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32 {
        let [old, new] =
            [self.board.row(row)[factor.index()], level].map(|own| task.shape.setting(factor, own));
        let cost = self.pass(row, Some(old), -1) + self.pass(row, Some(new), 1);
        self.board.set(row, factor, level);
        [old, new].into_iter().for_each(|own| self.walk.flip(row, own));
        // One that a hasty walk has passed over would otherwise stay short for ever.
        for place in (0..if self.walk.is_hasty { self.short.len() } else { 0 }).rev() {
            let short = self.short[place];
            if short[..task.strength].contains(&new) && self.rows_with(&short) >= task.needed {
                self.remove_short(self.key(&short));
            }
        }
        cost
    }

    fn drop_row(&mut self, _: &Task, place: usize) {
        let row = self.board.live.swap_remove(place);
        self.pass(row, None, -1);
        self.board.forget(row);
    }

    fn raise(&mut self, short: Chosen) {
        self.raised.entry(self.key(&short)).or_insert((short, 1)).1 += 1;
        self.reweigh(&short, 1);
    }

    fn relax(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.board.work += 40 * raised.len() as u64;
        raised.retain(|_, (chosen, weight)| {
            let less = 1 + (*weight - 2) / 4;
            self.reweigh(chosen, -less);
            *weight -= less;
            *weight > 1
        });
        self.raised = raised;
    }

    fn is_solution(&mut self, is_last: bool, control: &Control) -> Result<bool, Error> {
        if !self.walk.is_hasty {
            return Ok(true);
        }
        // Once a size takes long, the next may never come.
        let is_slow = WALK_SHARE * (self.unconfirmed_work - self.passed_over_at) > self.walk_work;
        self.passed_over_at = self.unconfirmed_work;
        if !is_last && !is_slow && self.unconfirmed_work < WALK_SHARE * self.walk_work {
            return Ok(false);
        }
        let is_valid = |own: &Rare| self.task.is_valid(&own.settings);
        let Findings { found, work, .. } = self.walk.everywhere(
            &self.board,
            (self.task.needed as usize - 1, false),
            (is_valid, MOST_FOUND / self.task.shape.setting_count()),
            control,
        )?;
        (self.walk_work, self.board.work) = (work, self.board.work + work);
        found.iter().for_each(|rare| self.add_short(rare.settings));
        if found.is_empty() {
            (self.unconfirmed_work, self.passed_over_at) = (0, 0);
        }
        Ok(found.is_empty())
    }
}
