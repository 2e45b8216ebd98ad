//! Chooses one new column of a suite, so that each of its levels appears within the rows of each
//! stem.
//!
//! A *stem* is an interaction among the earlier columns that lacks one setting. A *demand* is that
//! the rows of a stem show one level of the new column often enough. That is a colouring problem,
//! with rows as vertices and levels as colours, and a weighted local search solves it as far as it
//! can.
//!
//! The search tracks only the demands that are unmet or nearly so. After a round of moves all stems
//! are looked at again, since the moves may have put other demands at risk.

use fearless_simd::dispatch;
use rustc_hash::FxHashSet;

use super::rare_scan::PaddedInteraction;
use super::task::Task;
use super::tuning::{COLOURING_MOVES_PER_ROW, COLOURING_ROUNDS, SPARE_ROWS};
use super::working_suite::WorkingSuite;
use crate::bits::{BitMatrix, count_common, flip, members};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Random, Setting};

/// An interaction that lacks one setting.
#[derive(Clone, Copy)]
pub(super) struct Stem {
    pub settings: PaddedInteraction,
    /// The number of rows that it had when it was found.
    pub row_count: u32,
}

/// The demand that enough rows of a stem have `setting` in the new column.
struct Demand {
    /// The stem together with the setting.
    interaction: PaddedInteraction,
    setting: Setting,
    /// The rows of the stem in which the rules allow the setting.
    able_rows: Vec<u32>,
    /// How many rows have the interaction now.
    count: u32,
    weight: i64,
}

pub(super) struct Colouring<'a> {
    task: &'a Task,
    suite: &'a WorkingSuite,
    stems: &'a [Stem],
    /// The index of the first setting of the column's factor.
    first_setting: usize,
    /// For each row, the settings that it may have.
    allowed: &'a [Vec<Setting>],
    /// For each row, the setting that it has.
    pub column: Vec<Setting>,
    /// For each level, the rows that have it.
    rows_with_level: BitMatrix,
    demands: Vec<Demand>,
    /// The demands that have been dealt with, each as the index of its stem and its setting.
    seen: FxHashSet<(usize, Setting)>,
    /// For each row and level, the demands that the row would serve with that level.
    served_by: Vec<Vec<Vec<u32>>>,
    /// Every unmet demand, and some that have been met since they were listed.
    unmet: Vec<u32>,
    /// The interactions that no choice of this column can cover, because too few rows are able to.
    hopeless: Vec<PaddedInteraction>,
    pub work: u64,
}

impl<'a> Colouring<'a> {
    /// Starts from a random column for `factor`, in which each row has one of its `allowed`
    /// settings.
    pub fn new(
        task: &'a Task,
        suite: &'a WorkingSuite,
        stems: &'a [Stem],
        factor: FactorId,
        allowed: &'a [Vec<Setting>],
        random: &mut Random,
    ) -> Self {
        let settings = task.shape.settings(factor);
        let column: Vec<Setting> =
            allowed.iter().map(|choices| choices[random.below(choices.len())]).collect();
        let mut rows_with_level = BitMatrix::new(settings.len(), column.len());
        for (row, setting) in column.iter().enumerate() {
            flip(&mut rows_with_level[setting.index() - settings.start], row);
        }
        Self {
            task,
            suite,
            stems,
            first_setting: settings.start,
            allowed,
            served_by: vec![vec![Vec::new(); settings.len()]; column.len()],
            column,
            rows_with_level,
            demands: Vec::new(),
            seen: FxHashSet::default(),
            unmet: Vec::new(),
            hopeless: Vec::new(),
            work: 0,
        }
    }

    /// Improves the column, and returns the interactions that it is known to leave uncovered.
    pub fn improve(
        &mut self,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<PaddedInteraction>, Error> {
        for _ in 0..COLOURING_ROUNDS {
            control.check()?;
            dispatch!(control.vector_path, _ => self.find_demands());
            if self.unmet.is_empty() {
                break;
            }
            for _ in 0..COLOURING_MOVES_PER_ROW * self.column.len() {
                self.make_a_move(random);
            }
        }
        let mut uncovered = std::mem::take(&mut self.hopeless);
        let unmet = self.demands.iter().filter(|demand| demand.count < self.task.needed);
        uncovered.extend(unmet.map(|demand| demand.interaction));
        Ok(uncovered)
    }

    fn level_of(&self, setting: Setting) -> usize {
        setting.index() - self.first_setting
    }

    /// Looks at every stem with every level, and begins to track the demands that are at risk.
    #[inline(always)]
    fn find_demands(&mut self) {
        let stem_length = self.task.strength - 1;
        let level_count = self.served_by.first().map_or(0, Vec::len);
        let mut stem_rows = vec![0; self.rows_with_level.words];
        let work_per_stem = 8 + (stem_length + level_count) * stem_rows.len() / 2;
        self.work += (self.stems.len() * work_per_stem) as u64;
        for (stem_index, stem) in self.stems.iter().enumerate() {
            stem_rows.copy_from_slice(&self.suite.rows_with[stem.settings[0].index()]);
            for setting in &stem.settings[1..stem_length] {
                let setting_rows = &self.suite.rows_with[setting.index()];
                for (rows, with_setting) in stem_rows.iter_mut().zip(setting_rows) {
                    *rows &= with_setting;
                }
            }
            for level in 0..level_count {
                let count = count_common(&stem_rows, &self.rows_with_level[level]) as u32;
                let setting = Setting((self.first_setting + level) as u16);
                let is_at_risk = count < self.task.needed + SPARE_ROWS;
                if is_at_risk && self.seen.insert((stem_index, setting)) {
                    self.track_demand(stem, &stem_rows, setting, count);
                }
            }
        }
    }

    /// Begins to track the demand for `setting` within `stem_rows`, of which `count` have it now.
    #[inline(always)]
    fn track_demand(&mut self, stem: &Stem, stem_rows: &[u64], setting: Setting, count: u32) {
        let mut interaction = stem.settings;
        interaction[self.task.strength - 1] = setting;
        if !self.task.is_valid(&interaction) {
            return;
        }
        let able_rows: Vec<u32> = members(stem_rows)
            .filter(|&row| self.allowed[row].contains(&setting))
            .map(|row| row as u32)
            .collect();
        self.work += 100 + 20 * able_rows.len() as u64;
        if able_rows.len() < self.task.needed as usize {
            self.hopeless.push(interaction);
            return;
        }
        let id = self.demands.len() as u32;
        let level = self.level_of(setting);
        for &row in &able_rows {
            self.served_by[row as usize][level].push(id);
        }
        if count < self.task.needed {
            self.unmet.push(id);
        }
        self.demands.push(Demand { interaction, setting, able_rows, count, weight: 1 });
    }

    /// The weight of the demands that a row serves with `setting`, and whose count is below
    /// `count_limit`.
    fn served_weight(&self, row: usize, setting: Setting, count_limit: u32) -> i64 {
        self.served_by[row][self.level_of(setting)]
            .iter()
            .map(|&id| &self.demands[id as usize])
            .map(|demand| if demand.count < count_limit { demand.weight } else { 0 })
            .sum()
    }

    /// What giving a row `setting` would add to the weight of the unmet demands.
    fn cost_of_change(&self, row: usize, setting: Setting) -> i64 {
        let loss = self.served_weight(row, self.column[row], self.task.needed + 1);
        let gain = self.served_weight(row, setting, self.task.needed);
        loss - gain
    }

    /// Makes the cheapest change for a random unmet demand, unless that raises the cost. If the
    /// cost does not fall, the demand's weight rises.
    fn make_a_move(&mut self, random: &mut Random) {
        let position = random.below(self.unmet.len());
        let Some(&id) = self.unmet.get(position) else { return };
        let demand = &self.demands[id as usize];
        if demand.count >= self.task.needed {
            self.unmet.swap_remove(position);
            return;
        }
        let setting = demand.setting;
        let cheapest = demand
            .able_rows
            .iter()
            .map(|&row| row as usize)
            .filter(|&row| self.column[row] != setting)
            .map(|row| {
                let tie_break = random.below(64);
                (self.cost_of_change(row, setting), tie_break, row)
            })
            .min();
        let Some((cost, _, row)) = cheapest else { return };
        let served_count = self.served_by[row][self.level_of(setting)].len();
        self.work += (50 + 4 * demand.able_rows.len() * served_count) as u64;
        if cost >= 0 {
            self.demands[id as usize].weight += 1;
        }
        if cost <= 0 {
            self.recolour(row, setting);
        }
    }

    /// Gives a row another setting, and updates the demands that it served and now serves.
    fn recolour(&mut self, row: usize, setting: Setting) {
        let old_level = self.level_of(self.column[row]);
        let new_level = self.level_of(setting);
        self.column[row] = setting;
        flip(&mut self.rows_with_level[old_level], row);
        flip(&mut self.rows_with_level[new_level], row);
        for &id in &self.served_by[row][old_level] {
            let demand = &mut self.demands[id as usize];
            if demand.count == self.task.needed {
                self.unmet.push(id);
            }
            demand.count -= 1;
        }
        for &id in &self.served_by[row][new_level] {
            self.demands[id as usize].count += 1;
        }
    }
}
