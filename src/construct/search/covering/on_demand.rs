//! Coverage for a model with too many interactions for a table: each count is worked out when it
//! matters.
//!
//! An interaction with rows to spare affects neither the cost nor any load. So a change of a cell
//! scans the row's interactions with that cell, and handles only the few that hardly any other row
//! has. In a very large model that scan is approximate, and a solution is handed in only after an
//! exact one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::coverage::{Coverage, PossibleGain};
use super::rare_scan::{Accuracy, Findings, PaddedInteraction, RareInteraction, RareScanner};
use super::task::Task;
use super::tuning::{MOST_RARE_INTERACTIONS, SEARCH_WORK_PER_EXACT_SCAN};
use super::working_suite::WorkingSuite;
use crate::construct::search::weight_decay::decay_of;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Random, Rows, Setting};

/// Whether a row gains some interactions or loses them.
#[derive(Clone, Copy)]
enum Direction {
    Enter,
    Leave,
}

/// An interaction whose weight is above 1.
struct Raised {
    interaction: PaddedInteraction,
    weight: i32,
}

pub(super) struct OnDemandCounts {
    task: Arc<Task>,
    suite: WorkingSuite,
    scanner: RareScanner,
    /// For each setting, a random number. The *key* of an interaction is the sum of those of its
    /// settings, which does not depend on their order.
    setting_keys: Vec<u64>,
    uncovered: Vec<PaddedInteraction>,
    /// For the key of each uncovered interaction, its position in `uncovered`.
    uncovered_positions: FxHashMap<u64, u32>,
    raised: FxHashMap<u64, Raised>,
    /// The work of the last scan of the whole suite.
    full_scan_work: u64,
    /// The work since an exact scan last confirmed a solution.
    unconfirmed_work: u64,
    /// What `unconfirmed_work` was when the rows last seemed to be a solution.
    unconfirmed_at_last_size: u64,
}

impl OnDemandCounts {
    #[inline(always)]
    fn key(&self, interaction: &PaddedInteraction) -> u64 {
        interaction[..self.task.strength]
            .iter()
            .fold(0, |sum, setting| sum.wrapping_add(self.setting_keys[setting.index()]))
    }

    #[inline(always)]
    fn weight(&self, key: u64) -> i32 {
        self.raised.get(&key).map_or(1, |raised| raised.weight)
    }

    /// Adds `weight` to the loads of an interaction's cells in one row.
    #[inline(always)]
    fn add_load(&mut self, row: usize, interaction: &PaddedInteraction, weight: i32) {
        let settings = &interaction[..self.task.strength];
        let factors = settings.iter().map(|&setting| self.task.shape.factor_of(setting));
        self.suite.add_load(row, factors, weight);
    }

    /// Adds `weight` to the loads of an interaction's cells in all its rows. The scan that found it
    /// must not have counted `changing_row`, which is left out.
    #[inline(always)]
    fn add_load_in_all_rows(
        &mut self,
        rare: &RareInteraction,
        changing_row: Option<usize>,
        weight: i32,
    ) {
        match rare.row_count {
            0 => {}
            1 => self.add_load(rare.some_row as usize, &rare.settings, weight),
            _ => {
                let settings = &rare.settings[..self.task.strength];
                self.suite.add_load_in_all_rows(settings, changing_row, weight);
            }
        }
    }

    fn mark_uncovered(&mut self, interaction: PaddedInteraction) {
        // While several cells of a row change, it may have and then lose interactions that are not
        // valid.
        if !self.task.is_valid(&interaction) {
            return;
        }
        let key = self.key(&interaction);
        if !self.uncovered_positions.contains_key(&key) {
            self.uncovered_positions.insert(key, self.uncovered.len() as u32);
            self.uncovered.push(interaction);
        }
    }

    fn mark_covered(&mut self, key: u64) {
        if let Some(position) = self.uncovered_positions.remove(&key) {
            self.uncovered.swap_remove(position as usize);
            if let Some(moved) = self.uncovered.get(position as usize) {
                self.uncovered_positions.insert(self.key(moved), position);
            }
        }
    }

    /// Has a row enter or leave its interactions with `setting`, or all its interactions if that is
    /// `None`. Returns what that adds to the cost.
    fn move_row(&mut self, row: usize, setting: Option<Setting>, direction: Direction) -> i32 {
        let needed = self.task.needed;
        let findings = self.scanner.scan_row(&self.suite, row, setting, needed as usize);
        let mut cost = 0;
        for rare in &findings.found {
            let key = self.key(&rare.settings);
            let load_change = match direction {
                Direction::Enter => self.weight(key),
                Direction::Leave => -self.weight(key),
            };
            if rare.row_count == needed {
                // The other rows are just enough, so they bear the weight exactly when this row
                // does not help.
                self.add_load_in_all_rows(rare, Some(row), -load_change);
                continue;
            }
            self.add_load(row, &rare.settings, load_change);
            cost -= load_change;
            if rare.row_count + 1 == needed {
                match direction {
                    Direction::Enter => self.mark_covered(key),
                    Direction::Leave => self.mark_uncovered(rare.settings),
                }
            }
        }
        let work = 100 + findings.work + 15 * findings.found.len() as u64;
        self.suite.work += work;
        self.unconfirmed_work += work;
        cost
    }

    fn count_rows(&self, interaction: &PaddedInteraction) -> u32 {
        self.suite.count_rows(&interaction[..self.task.strength])
    }

    /// Brings the loads into line with a `change` of an interaction's weight.
    fn apply_weight_change(&mut self, interaction: &PaddedInteraction, change: i32) {
        if (1..=self.task.needed).contains(&self.count_rows(interaction)) {
            self.suite.add_load_in_all_rows(&interaction[..self.task.strength], None, change);
        }
    }

    /// Recounts the uncovered interactions that have `setting`. One that an approximate scan
    /// skipped when it became covered would otherwise stay on the list for ever.
    fn recount_uncovered_with(&mut self, setting: Setting) {
        for position in (0..self.uncovered.len()).rev() {
            let interaction = self.uncovered[position];
            if interaction[..self.task.strength].contains(&setting)
                && self.count_rows(&interaction) >= self.task.needed
            {
                self.mark_covered(self.key(&interaction));
            }
        }
    }
}

impl Coverage for OnDemandCounts {
    type Interaction = PaddedInteraction;
    type Prepared = PaddedInteraction;

    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let suite = WorkingSuite::new(&task.shape, rows);
        let scanner = RareScanner::new(&suite, task.strength, task.needed, control.vector_path);
        let Findings { found, work, .. } = scanner.scan_suite(
            &suite,
            task.needed as usize,
            Accuracy::Approximate,
            MOST_RARE_INTERACTIONS,
            |rare| rare.row_count > 0,
            control,
        )?;
        let mut random = Random::new(0);
        let mut counts = Self {
            task: Arc::clone(task),
            suite,
            scanner,
            setting_keys: (0..task.shape.setting_count()).map(|_| random.word()).collect(),
            uncovered: Vec::new(),
            uncovered_positions: FxHashMap::default(),
            raised: FxHashMap::default(),
            full_scan_work: work,
            unconfirmed_work: 0,
            unconfirmed_at_last_size: 0,
        };
        for rare in &found {
            counts.add_load_in_all_rows(rare, None, 1);
        }
        counts.suite.work += work;
        Ok(counts)
    }

    fn suite(&self) -> &WorkingSuite {
        &self.suite
    }

    fn work_mut(&mut self) -> &mut u64 {
        &mut self.suite.work
    }

    fn uncovered(&self) -> &[PaddedInteraction] {
        &self.uncovered
    }

    fn settings(&self, interaction: PaddedInteraction) -> InBlock<Setting> {
        let mut settings: InBlock<Setting> =
            interaction.into_iter().take(self.task.strength).collect();
        settings.sort_unstable();
        settings
    }

    #[inline(always)]
    fn possible_gain(
        &self,
        interaction: PaddedInteraction,
        setting: Setting,
    ) -> Option<PossibleGain<PaddedInteraction>> {
        if !interaction[..self.task.strength].contains(&setting) {
            return None;
        }
        Some(PossibleGain { interaction, weight: self.weight(self.key(&interaction)) })
    }

    #[inline(always)]
    fn would_cover(
        &self,
        interaction: PaddedInteraction,
        test: &[LevelId],
        factor: FactorId,
        _: LevelId,
    ) -> bool {
        let shape = &self.task.shape;
        interaction[..self.task.strength]
            .iter()
            .all(|&setting| shape.factor_of(setting) == factor || shape.covers(test, &[setting]))
    }

    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32 {
        let old_setting = task.shape.setting(factor, self.suite.row(row)[factor.index()]);
        let new_setting = task.shape.setting(factor, level);
        let mut cost = self.move_row(row, Some(old_setting), Direction::Leave);
        cost += self.move_row(row, Some(new_setting), Direction::Enter);
        self.suite.set(row, factor, level);
        self.scanner.flip(row, old_setting);
        self.scanner.flip(row, new_setting);
        if self.scanner.may_skip {
            self.recount_uncovered_with(new_setting);
        }
        cost
    }

    fn drop_row(&mut self, _: &Task, position: usize) {
        let row = self.suite.live_rows.swap_remove(position);
        self.move_row(row, None, Direction::Leave);
        self.suite.unindex_row(row);
    }

    fn raise_weight(&mut self, interaction: PaddedInteraction) {
        let key = self.key(&interaction);
        let raised = self.raised.entry(key).or_insert(Raised { interaction, weight: 1 });
        raised.weight += 1;
        self.apply_weight_change(&interaction, 1);
    }

    fn decay_weights(&mut self) {
        let mut raised = std::mem::take(&mut self.raised);
        self.suite.work += 40 * raised.len() as u64;
        raised.retain(|_, Raised { interaction, weight }| {
            let decay = decay_of(*weight);
            self.apply_weight_change(interaction, -decay);
            *weight -= decay;
            *weight > 1
        });
        self.raised = raised;
    }

    /// An exact scan is costly. So while sizes fall quickly, most of them go unconfirmed.
    fn confirm_solution(&mut self, control: &Control) -> Result<bool, Error> {
        if !self.scanner.may_skip {
            return Ok(true);
        }
        let is_smallest_possible = self.suite.live_rows.len() <= self.task.least_rows;
        // Once a size takes long, the next may never be reached.
        let work_on_this_size = self.unconfirmed_work - self.unconfirmed_at_last_size;
        let was_slow = SEARCH_WORK_PER_EXACT_SCAN * work_on_this_size > self.full_scan_work;
        let is_due = self.unconfirmed_work >= SEARCH_WORK_PER_EXACT_SCAN * self.full_scan_work;
        self.unconfirmed_at_last_size = self.unconfirmed_work;
        if !(is_smallest_possible || was_slow || is_due) {
            return Ok(false);
        }

        let Findings { found: missed, work, .. } = self.scanner.scan_suite(
            &self.suite,
            self.task.needed as usize - 1,
            Accuracy::Exact,
            MOST_RARE_INTERACTIONS,
            |rare| self.task.is_valid(&rare.settings),
            control,
        )?;
        self.full_scan_work = work;
        self.suite.work += work;
        for rare in &missed {
            self.mark_uncovered(rare.settings);
        }
        if missed.is_empty() {
            self.unconfirmed_work = 0;
            self.unconfirmed_at_last_size = 0;
        }
        Ok(missed.is_empty())
    }
}
