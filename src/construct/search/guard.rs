//! Keeps every row valid, and the rows of `include` as they were given.
//!
//! A change of one cell is tested against the rules that name its factor. When more must change,
//! the solver is asked to keep the whole row. Each refusal blames a few cells, of which one is given
//! up, until a test is found: so the row changes little.

use std::sync::Arc;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Kept, LevelId, Random, Rules, Setting, Shape, Spec};
use crate::rows::{FaultSet, Grid, Settings};
use crate::solve::{Demand, Oracle, Solver};

/// Each line has its own, because the tests that a solver finds depend on what it was asked before.
pub(crate) struct Guard {
    shape: Shape,
    rules: Arc<Rules>,
    pub kept: Arc<Kept>,
    oracle: Arc<Oracle>,
    /// One for each cluster, made when it is first asked.
    solvers: Vec<Option<Solver>>,
    gate_values: Vec<bool>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl Guard {
    /// Whether rows must stay on the model's own shape. Rules, kept rows and groups have no symmetry.
    pub fn is_needed(spec: &Spec) -> bool {
        !spec.model.rules().is_empty() || !spec.kept.is_empty() || spec.model.shape().has_groups()
    }

    pub fn new(spec: &Spec, oracle: &Arc<Oracle>) -> Self {
        let rules = spec.model.rules();
        Self {
            shape: spec.model.shape().clone(),
            rules: Arc::clone(rules),
            kept: Arc::clone(&spec.kept),
            oracle: Arc::clone(oracle),
            solvers: rules.clusters().iter().map(|_| None).collect(),
            gate_values: Vec::new(),
            work: 0,
        }
    }

    /// Whether a valid row stays valid when it is given this setting.
    #[inline]
    pub fn allows(&mut self, grid: &Grid, row: usize, setting: Setting) -> bool {
        let (shape, changed) = (&grid.shape, grid.shape.factor_of(setting));
        self.rules_hold(changed, |factor| {
            shape.level_of(if factor == changed { setting } else { grid.cell(row, factor) })
        })
    }

    /// The same for a row that is not in a grid.
    #[inline]
    pub fn allows_in(&mut self, row: &[LevelId], changed: FactorId, level: LevelId) -> bool {
        self.rules_hold(
            changed,
            |factor| if factor == changed { level } else { row[factor.index()] },
        )
    }

    #[inline]
    fn rules_hold(&mut self, named: FactorId, level_of: impl Fn(FactorId) -> LevelId) -> bool {
        self.rules.naming(named).iter().all(|&rule| {
            let rule = &self.rules.all()[rule];
            self.work += 4 + 4 * rule.gates.len() as u64;
            rule.holds(&level_of, &mut self.gate_values)
        })
    }

    /// A valid row for this place in the suite.
    pub fn random_row(
        &mut self,
        place: usize,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<LevelId>, Error> {
        let row = self.random_row_with(place, &[], random, control)?;
        row.ok_or_else(|| Error::Internal(format!("no valid test fits row {}", place + 1)))
    }

    /// One that has these settings, if any does.
    pub fn random_row_with(
        &mut self,
        place: usize,
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        let level = |factor| {
            self.kept.pin(place, factor).unwrap_or_else(|| random.level(&self.shape, factor))
        };
        let row = self.shape.factors().map(level).collect();
        self.meeting((place, row, self.shape.factors().collect()), wanted, random, control)
    }

    /// The valid row at this place, changed as little as the solver finds so that it has these settings.
    pub fn with(
        &mut self,
        (place, row): (usize, &[LevelId]),
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        self.meeting((place, row.to_vec(), Vec::new()), wanted, random, control)
    }

    fn meeting(
        &mut self,
        (place, mut row, mut changed): (usize, Vec<LevelId>, Vec<FactorId>),
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        for &setting in wanted {
            let (factor, level) = (self.shape.factor_of(setting), self.shape.level_of(setting));
            if std::mem::replace(&mut row[factor.index()], level) != level {
                changed.push(factor);
            }
            if self.kept.pin(place, factor).is_some_and(|pin| pin != level) {
                return Ok(None);
            }
        }
        let demands: Vec<Demand> = wanted.iter().copied().map(Demand::with).collect();
        Ok(self.repair(place, &mut row, &changed, &demands, random, control)?.then_some(row))
    }

    /// The row at this place, changed as little as the solver finds so that one side fails it and
    /// the other does not. With `one_way`, it is the first that must. `changed` is a factor in
    /// which `row` differs from a valid one.
    pub fn part(
        &mut self,
        (place, row, changed): (usize, &[LevelId], Option<FactorId>),
        (sides, one_way): (&[FaultSet; 2], bool),
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        let shape = &self.shape;
        let has = |&setting: &Setting| shape.covers(row, &[setting]);
        let failing = if one_way { 0..1 } else { 0..2 };
        let mut plans: Vec<(&Settings, FaultSet)> = failing
            .flat_map(|side| {
                sides[side].iter().map(move |member| (member, sides[1 - side].clone()))
            })
            .collect();
        // The cheapest plan covers what the row nearly has, and bans what it lacks already.
        random.shuffle(&mut plans);
        plans.sort_by_key(|(member, _)| member.iter().filter(|setting| !has(setting)).count());
        for avoided in plans.iter_mut().flat_map(|(_, avoided)| avoided) {
            random.shuffle(avoided);
            avoided.sort_by_key(has);
        }

        for (member, avoided) in plans {
            self.work += 500;
            let Some(demands) = self.oracle.way(&self.shape, member, &avoided, control)? else {
                continue;
            };
            let (mut row, mut changed) = (row.to_vec(), Vec::from_iter(changed));
            if self.impose(place, &mut row, &demands, &mut changed, random)
                && self.repair(place, &mut row, &changed, &demands, random, control)?
            {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    /// Makes a row meet the demands, whatever the rules say. It fails if a kept cell would change.
    fn impose(
        &self,
        place: usize,
        row: &mut [LevelId],
        demands: &[Demand],
        changed: &mut Vec<FactorId>,
        random: &mut Random,
    ) -> bool {
        for demand in demands {
            let factor = self.shape.factor_of(demand.setting);
            let own = demands.iter().filter(|own| self.shape.factor_of(own.setting) == factor);
            let suits = |level| {
                own.clone().all(|own| (self.shape.level_of(own.setting) == level) == own.wanted)
            };
            if suits(row[factor.index()]) {
                continue;
            }
            let levels = (0..self.shape.level_count(factor) as u16).map(LevelId);
            let suitable: Vec<LevelId> = levels.filter(|&level| suits(level)).collect();
            if self.kept.pin(place, factor).is_some() || suitable.is_empty() {
                return false;
            }
            row[factor.index()] = suitable[random.below(suitable.len())];
            changed.push(factor);
        }
        true
    }

    /// Makes valid a row that meets the demands and breaks only rules that name `changed` factors.
    /// It fails if the demands and the kept cells allow no test.
    fn repair(
        &mut self,
        place: usize,
        row: &mut [LevelId],
        changed: &[FactorId],
        demands: &[Demand],
        random: &mut Random,
        control: &Control,
    ) -> Result<bool, Error> {
        for &factor in changed {
            let Some(cluster) = self.rules.cluster_of(factor) else { continue };
            if self.rules_hold(factor, |factor| row[factor.index()]) {
                continue;
            }
            let Self { shape, rules, kept, solvers, work, .. } = self;
            let factors = rules.clusters()[cluster].factors.iter();
            let (pinned, mut free): (Vec<FactorId>, Vec<FactorId>) =
                factors.partition(|&&factor| kept.pin(place, factor).is_some());
            random.shuffle(&mut free);
            let within = |demand: &&Demand| {
                rules.cluster_of(shape.factor_of(demand.setting)) == Some(cluster)
            };
            let as_it_is =
                |factor: &FactorId| Demand::with(shape.setting(*factor, row[factor.index()]));
            let mut asked: Vec<Demand> = demands.iter().filter(within).copied().collect();
            asked.extend(pinned.iter().map(as_it_is));
            let firm = asked.len();
            asked.extend(free.iter().map(as_it_is));

            let solver = solvers[cluster].get_or_insert_with(|| Solver::new(shape, rules, cluster));
            let before = solver.work();
            let found = loop {
                control.check()?;
                *work += 300 + 20 * asked.len() as u64;
                if solver.allows(&asked, control)? {
                    break true;
                }
                match (firm..asked.len()).rev().find(|&at| solver.blames(at)) {
                    Some(blamed) => asked.remove(blamed),
                    None => break false,
                };
            };
            *work += solver.work() - before;
            if !found {
                return Ok(false);
            }
            solver.test().for_each(|(factor, level)| row[factor.index()] = level);
        }
        Ok(true)
    }
}
