//! Adds rows to a suite until they cover a list of interactions, with no table of counts.
//!
//! A new row first takes as many of the hardest interactions as fit together. Each of its cells
//! then takes the level that covers most. The hardest go first because the easy ones are often
//! covered by chance.

use std::cmp::Reverse;

use super::rare_scan::{Accuracy, PaddedInteraction, RareScanner};
use super::task::{Task, no_test_for_valid_interaction};
use super::tuning::{MOST_INDEXED, MOST_LISTED, MOST_PACKED, ROW_PASSES};
use super::working_suite::WorkingSuite;
use crate::bits::{flip, has, set_of};
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Rows, Setting, Spec, size};

/// The size of the suite is checked against the limits each time that it has grown by this many
/// rows.
const SIZE_CHECK_ROWS: usize = 64;

struct Uncovered {
    settings: PaddedInteraction,
    lacking_rows: u8,
    /// The number of interactions on its factors, which is how hard it is to cover by chance.
    hardness: u32,
}

/// The settings of several interactions that may fit into one row.
struct Packing {
    settings: Vec<Setting>,
    /// For each interaction, the length of the prefix of `settings` that holds it and all before
    /// it.
    prefix_lengths: Vec<usize>,
}

pub(super) struct VerticalGrowth<'a> {
    spec: &'a Spec,
    task: &'a Task,
    guard: Guard,
    pub rows: Rows,
    /// The interactions that are being covered, with the hardest first.
    uncovered: Vec<Uncovered>,
    /// For each setting, the positions of those that have it, among the first `MOST_INDEXED`.
    uncovered_with: Vec<Vec<u32>>,
    pub random: &'a mut Random,
    pub control: &'a Control<'a>,
    work: u64,
}

impl<'a> VerticalGrowth<'a> {
    pub fn new(
        spec: &'a Spec,
        task: &'a Task,
        rows: Rows,
        random: &'a mut Random,
        control: &'a Control<'a>,
    ) -> Self {
        Self {
            spec,
            task,
            guard: Guard::new(spec, &task.oracle),
            rows,
            uncovered: Vec::new(),
            uncovered_with: Vec::new(),
            random,
            control,
            work: 0,
        }
    }

    /// The counted work so far.
    pub fn work(&self) -> u64 {
        self.work + self.guard.work
    }

    /// Adds rows until everything is covered, or there are `most_rows`.
    pub fn cover_all(&mut self, most_rows: usize) -> Result<(), Error> {
        let task = self.task;
        while self.rows.len() < most_rows {
            let suite = WorkingSuite::new(&task.shape, &self.rows);
            let scanner =
                RareScanner::new(&suite, task.strength, task.needed, self.control.vector_path);
            let findings = scanner.scan_suite(
                &suite,
                task.needed as usize - 1,
                Accuracy::Exact,
                MOST_LISTED,
                |rare| task.is_valid(&rare.settings),
                self.control,
            )?;
            self.work += findings.work;
            let interactions = findings.found.into_iter().map(|rare| rare.settings).collect();
            self.cover(interactions, 0, most_rows)?;
            if findings.is_complete {
                break;
            }
        }
        Ok(())
    }

    /// Adds rows until at most `tolerated` of these interactions are uncovered, or there are
    /// `most_rows`. Returns those that are still uncovered.
    pub fn cover(
        &mut self,
        interactions: Vec<PaddedInteraction>,
        tolerated: usize,
        most_rows: usize,
    ) -> Result<Vec<PaddedInteraction>, Error> {
        let Task { shape, strength, needed, .. } = self.task;
        let suite = WorkingSuite::new(shape, &self.rows);
        let level_count = |&setting: &Setting| shape.level_count(shape.factor_of(setting)) as u32;
        self.uncovered = interactions
            .into_iter()
            .map(|settings| Uncovered {
                settings,
                lacking_rows: needed.saturating_sub(suite.count_rows(&settings[..*strength])) as u8,
                hardness: settings[..*strength]
                    .iter()
                    .map(level_count)
                    .fold(1, u32::saturating_mul),
            })
            .filter(|interaction| interaction.lacking_rows > 0)
            .collect();
        self.random.shuffle(&mut self.uncovered);
        self.uncovered.sort_by_key(|interaction| Reverse(interaction.hardness));
        self.work += 100 * self.uncovered.len() as u64;
        while self.uncovered.len() > tolerated && self.rows.len() < most_rows {
            self.index_hardest();
            self.add_row()?;
        }
        Ok(self.uncovered.drain(..).map(|interaction| interaction.settings).collect())
    }

    fn index_hardest(&mut self) {
        self.uncovered_with = vec![Vec::new(); self.task.shape.setting_count()];
        for (position, interaction) in (0..).zip(&self.uncovered).take(MOST_INDEXED) {
            for setting in &interaction.settings[..self.task.strength] {
                self.uncovered_with[setting.index()].push(position);
            }
        }
        self.work += 30 * self.uncovered.len().min(MOST_INDEXED) as u64;
    }

    fn add_row(&mut self) -> Result<(), Error> {
        let Task { shape, strength, .. } = self.task;
        let mut row = self.packed_row()?;
        let mut row_settings =
            set_of(shape.setting_count(), shape.settings_of(&row).map(Setting::index));
        let mut factors: Vec<FactorId> = shape.factors().collect();
        for _ in 0..ROW_PASSES {
            self.random.shuffle(&mut factors);
            for &factor in &factors {
                self.control.check()?;
                self.choose_level(&mut row, &mut row_settings, factor);
            }
        }

        self.work += 8 * self.uncovered.len() as u64;
        self.uncovered.retain_mut(|interaction| {
            let settings = &interaction.settings[..*strength];
            if settings.iter().all(|setting| has(&row_settings, setting.index())) {
                interaction.lacking_rows -= 1;
            }
            interaction.lacking_rows > 0
        });
        self.rows.push(row);
        if self.rows.len().is_multiple_of(SIZE_CHECK_ROWS) {
            size::check_grown(self.spec, self.rows.len())?;
        }
        self.control.update(|stage| stage.rows = self.rows.len() as u64)
    }

    /// A valid test with many of the hardest interactions. The packing knows only of clashes
    /// between two settings, so the solver may refuse it. It is then cut by a quarter until the
    /// solver agrees.
    fn packed_row(&mut self) -> Result<Vec<LevelId>, Error> {
        let packing = self.pack_hardest();
        let mut taken = packing.prefix_lengths.len();
        loop {
            let wanted = &packing.settings[..packing.prefix_lengths[taken - 1]];
            match self.guard.random_row_with(self.rows.len(), wanted, self.random, self.control)? {
                Some(row) => return Ok(row),
                None if taken > 1 => taken = 3 * taken / 4,
                None => return Err(no_test_for_valid_interaction()),
            }
        }
    }

    /// Takes each of the hardest interactions that fits with those before it, as far as the census
    /// shows.
    fn pack_hardest(&self) -> Packing {
        let Task { shape, strength, oracle, .. } = self.task;
        let mut packing = Packing { settings: Vec::new(), prefix_lengths: Vec::new() };
        let mut cells: Vec<Option<Setting>> = vec![None; shape.factor_count()];
        for interaction in self.uncovered.iter().take(MOST_PACKED) {
            let settings = &interaction.settings[..*strength];
            let fits_its_cell = |&setting: &Setting| {
                cells[shape.factor_of(setting).index()].is_none_or(|taken| taken == setting)
            };
            let clashes = |&setting: &Setting| {
                packing.settings.iter().any(|&other| oracle.census.impossible.clash(setting, other))
            };
            if !settings.iter().all(fits_its_cell) || settings.iter().any(clashes) {
                continue;
            }
            for &setting in settings {
                let cell = &mut cells[shape.factor_of(setting).index()];
                if cell.is_none() {
                    *cell = Some(setting);
                    packing.settings.push(setting);
                }
            }
            packing.prefix_lengths.push(packing.settings.len());
        }
        packing
    }

    /// Gives a cell the valid level that covers most. `row_settings` is the row as a bit set.
    fn choose_level(&mut self, row: &mut [LevelId], row_settings: &mut [u64], factor: FactorId) {
        let shape = &self.task.shape;
        let current = shape.setting(factor, row[factor.index()]);
        flip(row_settings, current.index());
        let mut best = current;
        let mut best_gain = self.gain(current, row_settings);
        for setting in shape.settings(factor).map(|index| Setting(index as u16)) {
            if setting == current || !self.guard.allows_in(row, factor, shape.level_of(setting)) {
                continue;
            }
            let gain = self.gain(setting, row_settings);
            if gain > best_gain {
                best = setting;
                best_gain = gain;
            }
        }
        row[factor.index()] = shape.level_of(best);
        flip(row_settings, best.index());
    }

    /// The total hardness of the indexed interactions that `setting` would complete in a row.
    fn gain(&mut self, setting: Setting, row_settings: &[u64]) -> u64 {
        let positions = &self.uncovered_with[setting.index()];
        self.work += 10 * positions.len() as u64;
        let mut gain = 0;
        // This is the builder's hot loop, and its tests are unpredictable, so it is written without
        // branches.
        for &position in positions {
            let interaction = &self.uncovered[position as usize];
            let mut is_completed = true;
            for &member in &interaction.settings[..self.task.strength] {
                is_completed &= (member == setting) | has(row_settings, member.index());
            }
            gain += u64::from(interaction.hardness) * u64::from(is_completed);
        }
        gain
    }
}
