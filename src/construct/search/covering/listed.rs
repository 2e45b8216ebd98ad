//! Covers a list of interactions with new rows.
//!
//! Each row takes as many of the hardest as fit together, and then each cell the level that covers most.

use std::cmp::Reverse;

use super::board::Board;
use super::task::Task;
use super::walk::{Chosen, Rare, Walk};
use crate::bits::{flip, has, set_of};
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting, Spec, size};

/// A walk lists about this many interactions at most, and a row looks at this many of them.
const LISTED: usize = 2_000_000;
const INDEXED: usize = 20_000;
/// The interactions that a row tries to take at first.
const PACKED: usize = 4_000;
const PASSES: usize = 2;

struct Entry {
    settings: Chosen,
    lacking: u8,
    /// The number of interactions on its factors, which is how hard it is to cover by chance.
    weight: u32,
}

pub(super) struct Lister<'a> {
    spec: &'a Spec,
    task: &'a Task,
    guard: Guard,
    pub rows: Rows,
    entries: Vec<Entry>,
    /// For each setting, the first entries that have it.
    having: Vec<Vec<u32>>,
    pub random: &'a mut Random,
    pub control: &'a Control<'a>,
    work: u64,
}

impl<'a> Lister<'a> {
    pub fn new(
        spec: &'a Spec,
        task: &'a Task,
        rows: Rows,
        random: &'a mut Random,
        control: &'a Control<'a>,
    ) -> Self {
        let guard = Guard::new(spec, &task.oracle);
        Self {
            spec,
            task,
            guard,
            rows,
            entries: Vec::new(),
            having: Vec::new(),
            random,
            control,
            work: 0,
        }
    }

    /// The rows, with all the counted work.
    pub fn finish(self, other_work: u64) -> (Rows, u64) {
        (self.rows, other_work + self.work + self.guard.work)
    }

    /// Adds rows until everything is covered, or there are `most`.
    pub fn cover_all(&mut self, most: usize) -> Result<(), Error> {
        let (task, mut is_whole) = (self.task, false);
        while !is_whole && self.rows.len() < most {
            let (board, left) =
                (Board::new(&task.shape, &self.rows), LISTED / task.shape.setting_count());
            let walk =
                Walk::new(&board, (task.strength, task.needed as usize), self.control.vector_path);
            let is_valid = |own: &Rare| task.is_valid(&own.settings);
            let walked = walk.everywhere(
                &board,
                (task.needed as usize - 1, false),
                (is_valid, left),
                self.control,
            )?;
            (self.work, is_whole) = (self.work + walked.work, walked.is_whole);
            self.cover(walked.found.into_iter().map(|own| own.settings).collect(), 0, most)?;
        }
        Ok(())
    }

    /// Adds rows until at most `tolerated` of these interactions are short, or there are `most`. Returns the short ones.
    pub fn cover(
        &mut self,
        interactions: Vec<Chosen>,
        tolerated: usize,
        most: usize,
    ) -> Result<Vec<Chosen>, Error> {
        let (task, board) = (self.task, Board::new(&self.task.shape, &self.rows));
        let levels = |&own: &Setting| task.shape.level_count(task.shape.factor_of(own)) as u32;
        let entry = |settings: Chosen| {
            let own = &settings[..task.strength];
            let weight = own.iter().map(levels).fold(1, u32::saturating_mul);
            Entry {
                settings,
                lacking: task.needed.saturating_sub(board.count_rows(own)) as u8,
                weight,
            }
        };
        self.entries = interactions.into_iter().map(entry).filter(|own| own.lacking > 0).collect();
        self.random.shuffle(&mut self.entries);
        self.entries.sort_by_key(|own| Reverse(own.weight));
        self.work += 100 * self.entries.len() as u64;
        while self.entries.len() > tolerated && self.rows.len() < most {
            self.index();
            self.add_row()?;
        }
        Ok(self.entries.drain(..).map(|own| own.settings).collect())
    }

    fn push(&mut self, row: Vec<LevelId>) -> Result<(), Error> {
        self.rows.push(row);
        if self.rows.len().is_multiple_of(64) {
            size::check_grown(self.spec, self.rows.len())?;
        }
        self.control.update(|stage| stage.rows = self.rows.len() as u64)
    }

    fn row_with(&mut self, wanted: &[Setting]) -> Result<Option<Vec<LevelId>>, Error> {
        self.guard.random_row_with(self.rows.len(), wanted, self.random, self.control)
    }

    fn index(&mut self) {
        self.having = vec![Vec::new(); self.task.shape.setting_count()];
        for (place, entry) in (0..).zip(&self.entries).take(INDEXED) {
            entry.settings[..self.task.strength]
                .iter()
                .for_each(|own| self.having[own.index()].push(place));
        }
        self.work += 30 * self.entries.len().min(INDEXED) as u64;
    }

    /// The settings of the first entries that fit together, as far as the census shows, and how many are each one's.
    fn packed(&self) -> (Vec<Setting>, Vec<usize>) {
        let (Task { shape, strength, oracle, .. }, mut wanted, mut ends) =
            (self.task, Vec::new(), Vec::new());
        let mut cells = vec![None; shape.factor_count()];
        for entry in self.entries.iter().take(PACKED) {
            let own = &entry.settings[..*strength];
            let is_free = |&setting: &Setting| {
                cells[shape.factor_of(setting).index()].is_none_or(|own| own == setting)
            };
            let clashes = |&setting: &Setting| {
                wanted.iter().any(|&other| oracle.census.impossible.clash(setting, other))
            };
            if own.iter().all(is_free) && !own.iter().any(clashes) {
                wanted
                    .extend(own.iter().filter(|&&own| {
                        cells[shape.factor_of(own).index()].replace(own).is_none()
                    }));
                ends.push(wanted.len());
            }
        }
        (wanted, ends)
    }

    fn add_row(&mut self) -> Result<(), Error> {
        let (Task { shape, strength, .. }, (wanted, ends)) = (self.task, self.packed());
        let mut taken = ends.len();
        let mut row = loop {
            match self.row_with(&wanted[..ends[taken - 1]])? {
                Some(row) => break row,
                None if taken > 1 => taken = 3 * taken / 4,
                None => return Err(no_test()),
            }
        };
        let mut held = set_of(shape.setting_count(), shape.settings_of(&row).map(Setting::index));
        let mut factors: Vec<FactorId> = shape.factors().collect();
        for _ in 0..PASSES {
            self.random.shuffle(&mut factors);
            for &factor in &factors {
                self.control.check()?;
                self.choose(&mut row, &mut held, factor);
            }
        }
        self.work += 8 * self.entries.len() as u64;
        self.entries.retain_mut(|entry| {
            entry.lacking -=
                u8::from(entry.settings[..*strength].iter().all(|own| has(&held, own.index())));
            entry.lacking > 0
        });
        self.push(row)
    }

    /// Gives a cell the valid level that covers most.
    fn choose(&mut self, row: &mut [LevelId], held: &mut [u64], factor: FactorId) {
        let (shape, strength) = (&self.task.shape, self.task.strength);
        let own = shape.setting(factor, row[factor.index()]);
        flip(held, own.index());
        let mut gain = |setting: Setting| {
            self.work += 10 * self.having[setting.index()].len() as u64;
            let entries =
                self.having[setting.index()].iter().map(|&place| &self.entries[place as usize]);
            let is_held = |entry: &Entry| {
                entry.settings[..strength]
                    .iter()
                    .fold(true, |all, &own| all & ((own == setting) | has(held, own.index())))
            };
            entries.map(|entry| u64::from(entry.weight) * u64::from(is_held(entry))).sum::<u64>()
        };
        let mut best = (gain(own), own);
        for other in
            shape.settings(factor).map(|own| Setting(own as u16)).filter(|&other| other != own)
        {
            if self.guard.allows_in(row, factor, shape.level_of(other)) {
                best = std::cmp::max_by_key((gain(other), other), best, |own| own.0);
            }
        }
        row[factor.index()] = shape.level_of(best.1);
        flip(held, best.1.index());
    }
}

fn no_test() -> Error {
    Error::Internal("no test has a valid interaction".to_owned())
}
