//! Gives the cells that the promise leaves free to the levels that the model gives a weight.
//!
//! A cell goes to the level that has had least for its weight, so the shares move toward the
//! weights. No cell takes or loses an invalid level, which would change what its row tests.

use std::sync::Arc;

use super::covering::Task;
use super::first_suite::FirstSuite;
use super::guard::Guard;
use super::symmetry::all_settings;
use super::tuning::{LEVEL_WEIGHTS_WORK, MOST_PAIRS};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Rows, Setting, Spec};
use crate::near::Method;
use crate::rows::{Grid, NearPair, Share};

pub(super) struct LevelWeights<'a> {
    spec: &'a Spec,
    /// The factors whose levels differ in weight.
    weighted_factors: Vec<FactorId>,
    covering_task: Option<Arc<Task>>,
    scan_method: Method,
    scan_work: u64,
}

impl<'a> LevelWeights<'a> {
    pub fn new(spec: &'a Spec, first: &FirstSuite) -> Self {
        let is_weighted = |&factor: &FactorId| {
            spec.model.levels(factor).windows(2).any(|pair| pair[0].weight != pair[1].weight)
        };
        Self {
            spec,
            weighted_factors: spec.model.shape().factors().filter(is_weighted).collect(),
            covering_task: first.covering_task.clone(),
            scan_method: Method::queries(Arc::clone(&first.scan_method.oracle)),
            scan_work: first.scan_work,
        }
    }

    /// Roughly the work of applying the weights to a suite of this many rows.
    pub fn work(&self, row_count: usize) -> u64 {
        if self.weighted_factors.is_empty() {
            return 0;
        }
        let scans = if self.covering_task.is_some() { 1 } else { row_count as u64 };
        (scans * self.scan_work).min(LEVEL_WEIGHTS_WORK)
    }

    /// Moves the shares of the levels toward their weights. `rows` must keep the promise, and so
    /// will the rows that are returned.
    pub fn apply(&self, rows: Rows, control: &Control) -> Result<Rows, Error> {
        if self.weighted_factors.is_empty() {
            Ok(rows)
        } else if let Some(task) = &self.covering_task {
            self.apply_by_counts(task, rows, control)
        } else if self.scan_work > LEVEL_WEIGHTS_WORK / 4 {
            // Each changed row needs a scan, and so few would change next to nothing.
            Ok(rows)
        } else {
            control.unreported(|control| self.apply_by_scans(rows, control))
        }
    }

    /// In a covering suite, a cell is free if each of its interactions has a row to spare.
    fn apply_by_counts(
        &self,
        task: &Task,
        mut rows: Rows,
        control: &Control,
    ) -> Result<Rows, Error> {
        let tally = &task.tally;
        let mut counts = task.counts(&rows, control)?;
        let mut change_if_free = |row: &[LevelId], factor: FactorId, level: LevelId| {
            let interaction_in = |share: &Share| tally.place(share.block as usize, row);
            let shares = tally.shares(factor);
            if shares.iter().any(|share| counts[interaction_in(share)] <= task.needed) {
                return false;
            }
            for share in shares {
                let interaction = interaction_in(share);
                counts[interaction] -= 1;
                counts[share.moved(interaction, row[factor.index()], level)] += 1;
            }
            true
        };
        let mut balancer = Balancer::new(self, &rows);
        for place in (0..rows.len()).rev() {
            control.check()?;
            balancer.balance_row(place, rows.row_mut(place), &mut change_if_free);
        }
        Ok(rows)
    }

    /// Changes within one row move a distance by at most one, so only the pairs with no row to spare
    /// matter. After each changed row, a new scan confirms it and finds those pairs for the next.
    fn apply_by_scans(&self, mut rows: Rows, control: &Control) -> Result<Rows, Error> {
        let shape = self.spec.model.shape();
        let leaders: Vec<Setting> = all_settings(shape).collect();
        let scan = |rows: &Rows| {
            let grid = Grid::new(shape, rows);
            self.scan_method.scan(&grid, self.spec.guarantee, &leaders, MOST_PAIRS, control)
        };
        let mut found = scan(&rows)?;
        let mut balancer = Balancer::new(self, &rows);
        let mut work = found.work;
        for place in (0..rows.len()).rev() {
            let original = rows.row(place).to_vec();
            let dependent_pairs: Vec<&NearPair> =
                found.pairs.iter().filter(|pair| pair.is_parted_by(shape, &original)).collect();
            work += 20 * found.pairs.len() as u64;
            balancer.balance_row(place, rows.row_mut(place), |row, factor, level| {
                let mut changed = row.to_vec();
                changed[factor.index()] = level;
                dependent_pairs.iter().all(|pair| pair.is_parted_by(shape, &changed))
            });
            if rows.row(place) != original {
                let rescanned = scan(&rows)?;
                work += rescanned.work;
                if rescanned.keeps_the_guarantee() {
                    found = rescanned;
                } else {
                    rows.row_mut(place).copy_from_slice(&original);
                    balancer = Balancer::new(self, &rows);
                }
            }
            if work > LEVEL_WEIGHTS_WORK {
                break;
            }
        }
        Ok(rows)
    }
}

/// Counts how often each level is used, and proposes the changes that bring that nearer to the weights.
struct Balancer<'a> {
    weights: &'a LevelWeights<'a>,
    guard: Guard,
    /// For each setting, the number of rows that have it.
    uses: Vec<u64>,
}

impl<'a> Balancer<'a> {
    fn new(weights: &'a LevelWeights<'a>, rows: &Rows) -> Self {
        let shape = weights.spec.model.shape();
        let mut uses = vec![0; shape.setting_count()];
        for setting in rows.iter().flat_map(|row| shape.settings_of(row)) {
            uses[setting.index()] += 1;
        }
        Self { weights, guard: Guard::new(weights.spec, &weights.scan_method.oracle), uses }
    }

    /// For each weighted cell of a row, proposes better levels that the rules allow, the best first.
    /// It makes the first change for which `accept` returns true.
    fn balance_row(
        &mut self,
        place: usize,
        row: &mut [LevelId],
        mut accept: impl FnMut(&[LevelId], FactorId, LevelId) -> bool,
    ) {
        let Spec { model, kept, .. } = self.weights.spec;
        for &factor in &self.weights.weighted_factors {
            if kept.pinned_level(place, factor).is_some() {
                continue;
            }
            let current = row[factor.index()];
            for level in self.better_levels(factor, current) {
                if self.guard.allows_in(row, factor, level) && accept(row, factor, level) {
                    self.uses[model.shape().setting(factor, current).index()] -= 1;
                    self.uses[model.shape().setting(factor, level).index()] += 1;
                    row[factor.index()] = level;
                    break;
                }
            }
        }
    }

    /// The levels that have a better claim to a cell than its current one, the best first.
    fn better_levels(&self, factor: FactorId, current: LevelId) -> Vec<LevelId> {
        let model = &self.weights.spec.model;
        let levels = model.levels(factor);
        if levels[current.index()].negative {
            return Vec::new();
        }
        let uses = &self.uses[model.shape().settings(factor)];
        // Sainte-Laguë's rule: what a level would have for its weight, halfway through this cell.
        let share = |level: LevelId| {
            let mut other_uses = uses[level.index()];
            if level == current {
                other_uses -= 1;
            }
            (2 * other_uses + 1) as f64 / f64::from(levels[level.index()].weight)
        };
        let mut better: Vec<LevelId> = (0..levels.len() as u16)
            .map(LevelId)
            .filter(|&level| share(level) < share(current) && !levels[level.index()].negative)
            .collect();
        better.sort_by(|&left, &right| share(left).total_cmp(&share(right)));
        better
    }
}
