//! Gives the cells that the promise leaves free to the levels that have a weight.
//!
//! A cell goes to the level that has had least for its weight, so the shares move toward the
//! weights. No cell takes or loses an invalid level, which would change what its row tests.

use std::sync::Arc;

use super::covering::Task;
use super::first_suite::First;
use super::guard::Guard;
use super::tuning::{MOST_PAIRS, WEIGHING_WORK};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Rows, Setting, Spec};
use crate::near::Method;
use crate::rows::{Grid, NearPair, Share};

pub(super) struct Weights<'a> {
    spec: &'a Spec,
    /// Those whose levels differ in weight.
    factors: Vec<FactorId>,
    task: Option<Arc<Task>>,
    method: Method,
    scan_work: u64,
}

impl<'a> Weights<'a> {
    pub fn new(spec: &'a Spec, first: &First) -> Self {
        let is_weighted = |&factor: &FactorId| {
            spec.model.levels(factor).windows(2).any(|pair| pair[0].weight != pair[1].weight)
        };
        Self {
            spec,
            factors: spec.model.shape().factors().filter(is_weighted).collect(),
            task: first.task.clone(),
            method: Method::queries(Arc::clone(&first.method.oracle)),
            scan_work: first.scan_work,
        }
    }

    /// Roughly the counted work of applying them to so many rows.
    pub fn work(&self, rows: usize) -> u64 {
        let scans = if self.task.is_some() { 1 } else { rows as u64 };
        (scans * self.scan_work).min(WEIGHING_WORK) * u64::from(!self.factors.is_empty())
    }

    /// `rows` keep the promise, and so do those that are returned.
    pub fn apply(&self, rows: Rows, control: &Control) -> Result<Rows, Error> {
        match &self.task {
            _ if self.factors.is_empty() => Ok(rows),
            Some(task) => self.by_counts(task, rows, control),
            None if self.scan_work > WEIGHING_WORK / 4 => Ok(rows),
            None => control.aside(|aside| self.by_scans(rows, aside)),
        }
    }

    fn steering(&self, rows: &Rows) -> Steering<'_> {
        let shape = self.spec.model.shape();
        let mut uses = vec![0; shape.setting_count()];
        rows.iter().flat_map(|row| shape.settings_of(row)).for_each(|own| uses[own.index()] += 1);
        Steering { weights: self, guard: Guard::new(self.spec, &self.method.oracle), uses }
    }

    fn by_counts(&self, task: &Task, mut rows: Rows, control: &Control) -> Result<Rows, Error> {
        let (tally, mut counts) = (&task.tally, task.counts(&rows, control)?);
        let mut steering = self.steering(&rows);
        for place in (0..rows.len()).rev() {
            control.check()?;
            steering.steer(place, rows.row_mut(place), |row, factor, level| {
                let own = |share: &Share| tally.place(share.block as usize, row);
                let is_free =
                    tally.shares(factor).iter().all(|share| counts[own(share)] > task.needed);
                for share in tally.shares(factor).iter().filter(|_| is_free) {
                    counts[own(share)] -= 1;
                    counts[share.moved(own(share), row[factor.index()], level)] += 1;
                }
                is_free
            });
        }
        Ok(rows)
    }

    /// Changes within one row move a distance by at most one, so only the pairs with no row to spare
    /// matter. A new scan then finds those for the next row, and confirms this one.
    fn by_scans(&self, mut rows: Rows, control: &Control) -> Result<Rows, Error> {
        let (shape, guarantee) = (self.spec.model.shape(), self.spec.guarantee);
        let leaders: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
        let scan = |rows: &Rows| {
            self.method.scan(&Grid::new(shape, rows), guarantee, &leaders, MOST_PAIRS, control)
        };
        let (mut found, mut steering) = (scan(&rows)?, self.steering(&rows));
        let mut work = found.work;
        for place in (0..rows.len()).rev() {
            let before = rows.row(place).to_vec();
            let needs: Vec<&NearPair> =
                found.pairs.iter().filter(|pair| pair.is_parted_by(shape, &before)).collect();
            work += 20 * found.pairs.len() as u64;
            steering.steer(place, rows.row_mut(place), |row, factor, level| {
                let mut changed = row.to_vec();
                changed[factor.index()] = level;
                needs.iter().all(|pair| pair.is_parted_by(shape, &changed))
            });
            if rows.row(place) != before {
                let next = scan(&rows)?;
                work += next.work;
                if next.keeps_the_guarantee() {
                    found = next;
                } else {
                    rows.row_mut(place).copy_from_slice(&before);
                    steering = self.steering(&rows);
                }
            }
            if work > WEIGHING_WORK {
                break;
            }
        }
        Ok(rows)
    }
}

struct Steering<'a> {
    weights: &'a Weights<'a>,
    guard: Guard,
    /// The rows that have each setting.
    uses: Vec<u64>,
}

impl Steering<'_> {
    /// Offers `accept` the changes that would bring a row's cells nearer to the weights, and makes
    /// those that it accepts.
    fn steer(
        &mut self,
        place: usize,
        row: &mut [LevelId],
        mut accept: impl FnMut(&[LevelId], FactorId, LevelId) -> bool,
    ) {
        let Spec { model, kept, .. } = self.weights.spec;
        for &factor in self.weights.factors.iter().filter(|&&own| kept.pin(place, own).is_none()) {
            let (levels, own) = (model.levels(factor), row[factor.index()]);
            let uses = &mut self.uses[model.shape().settings(factor)];
            // Sainte-Laguë's rule: what a level would have for its weight, halfway through this cell.
            let share = |level: LevelId| {
                let others = uses[level.index()] - u64::from(level == own);
                (2 * others + 1) as f64 / f64::from(levels[level.index()].weight)
            };
            let is_better = |level: &LevelId| {
                share(*level) < share(own)
                    && !levels[level.index()].negative
                    && !levels[own.index()].negative
            };
            let mut better: Vec<LevelId> =
                (0..levels.len() as u16).map(LevelId).filter(is_better).collect();
            better.sort_by(|a, b| share(*a).total_cmp(&share(*b)));
            let fits = |&level: &LevelId| {
                self.guard.allows_in(row, factor, level) && accept(row, factor, level)
            };
            if let Some(level) = better.into_iter().find(fits) {
                uses[own.index()] -= 1;
                uses[level.index()] += 1;
                row[factor.index()] = level;
            }
        }
    }
}
