//! Keeps every row valid, and the rows of `include` as they were given.
//!
//! A change of one cell is tested against the rules that name its factor. When more must change,
//! the solver is asked to keep the whole row. Each refusal blames a few cells, of which one is given
//! up, until a test is found: so the row changes little.
//!
//! A row's *place* is its index in the suite. The first places belong to the kept rows, whose given
//! cells are *pinned*.

use std::sync::Arc;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Kept, LevelId, Random, Rules, Setting, Shape, Spec};
use crate::rows::{FaultSet, Grid, NearPair, Settings};
use crate::solve::{Demand, Oracle, Solver};

/// Each strategy has its own guard, because the tests that a solver finds depend on what it was
/// asked before.
pub(crate) struct Guard {
    shape: Shape,
    rules: Arc<Rules>,
    pub kept: Arc<Kept>,
    oracle: Arc<Oracle>,
    /// A solver for each cluster of rules, which is made when it is first needed.
    solvers: Vec<Option<Solver>>,
    /// A buffer for evaluating a rule.
    gate_values: Vec<bool>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

/// A row that is being changed, and may break rules until it is repaired.
struct DraftRow {
    place: usize,
    levels: Vec<LevelId>,
    /// Every rule that the row breaks names one of these factors.
    changed: Vec<FactorId>,
}

/// One way for a row to separate a pair: it covers a member of one side, and no member of the other.
struct SeparationPlan<'a> {
    covered: &'a Settings,
    avoided: FaultSet,
}

impl Guard {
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

    /// Whether a valid row of a grid stays valid when it is given this setting.
    #[inline]
    pub fn allows(&mut self, grid: &Grid, row: usize, setting: Setting) -> bool {
        let shape = &grid.shape;
        let changed = shape.factor_of(setting);
        self.rules_hold(changed, |factor| {
            shape.level_of(if factor == changed { setting } else { grid.cell(row, factor) })
        })
    }

    /// Whether a valid row stays valid when the factor `changed` is given this level.
    #[inline]
    pub fn allows_in(&mut self, row: &[LevelId], changed: FactorId, level: LevelId) -> bool {
        let level_of =
            |factor: FactorId| if factor == changed { level } else { row[factor.index()] };
        self.rules_hold(changed, level_of)
    }

    /// Whether a row meets every rule that names the factor `named`.
    #[inline]
    fn rules_hold(&mut self, named: FactorId, level_of: impl Fn(FactorId) -> LevelId) -> bool {
        for &index in self.rules.naming(named) {
            let rule = &self.rules.all()[index];
            self.work += 4 + 4 * rule.gates.len() as u64;
            if !rule.holds(&level_of, &mut self.gate_values) {
                return false;
            }
        }
        true
    }

    /// A random valid row for this place in the suite.
    pub fn random_row(
        &mut self,
        place: usize,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<LevelId>, Error> {
        let row = self.random_row_with(place, &[], random, control)?;
        row.ok_or_else(|| Error::Internal(format!("no valid test fits row {}", place + 1)))
    }

    /// A random valid row for this place that has the wanted settings, if there is one.
    pub fn random_row_with(
        &mut self,
        place: usize,
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        let pinned_or_random = |factor| {
            self.kept
                .pinned_level(place, factor)
                .unwrap_or_else(|| random.level(&self.shape, factor))
        };
        let levels = self.shape.factors().map(pinned_or_random).collect();
        let draft = DraftRow { place, levels, changed: self.shape.factors().collect() };
        self.give_settings(draft, wanted, random, control)
    }

    /// The valid row at this place, changed as little as the solver finds so that it has the wanted
    /// settings.
    pub fn row_changed_to_have(
        &mut self,
        place: usize,
        row: &[LevelId],
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        let draft = DraftRow { place, levels: row.to_vec(), changed: Vec::new() };
        self.give_settings(draft, wanted, random, control)
    }

    /// Gives a row the wanted settings and repairs it, unless the rules or its pinned cells forbid them.
    fn give_settings(
        &mut self,
        mut draft: DraftRow,
        wanted: &[Setting],
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        for &setting in wanted {
            let factor = self.shape.factor_of(setting);
            let level = self.shape.level_of(setting);
            if self.kept.pinned_level(draft.place, factor).is_some_and(|pinned| pinned != level) {
                return Ok(None);
            }
            if draft.levels[factor.index()] != level {
                draft.levels[factor.index()] = level;
                draft.changed.push(factor);
            }
        }
        let demands: Vec<Demand> = wanted.iter().copied().map(Demand::with).collect();
        let is_valid = self.repair(&mut draft, &demands, random, control)?;
        Ok(is_valid.then_some(draft.levels))
    }

    /// The row at this place, changed as little as the solver finds so that it is valid and separates
    /// the pair. `row` must be valid already, or differ from a valid row in the factor `changed`.
    pub fn separate(
        &mut self,
        place: usize,
        row: &[LevelId],
        changed: Option<FactorId>,
        pair: &NearPair,
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        for SeparationPlan { covered, avoided } in self.separation_plans(row, pair, random) {
            self.work += 500;
            let Some(demands) =
                self.oracle.find_demands(&self.shape, covered, &avoided, control)?
            else {
                continue;
            };
            let mut draft =
                DraftRow { place, levels: row.to_vec(), changed: changed.into_iter().collect() };
            if self.impose(&mut draft, &demands, random)
                && self.repair(&mut draft, &demands, random, control)?
            {
                return Ok(Some(draft.levels));
            }
        }
        Ok(None)
    }

    /// The ways to make a row separate a pair, with those that change it least first.
    fn separation_plans<'a>(
        &self,
        row: &[LevelId],
        pair: &'a NearPair,
        random: &mut Random,
    ) -> Vec<SeparationPlan<'a>> {
        let failing_sides = if pair.one_way { 0..1 } else { 0..2 };
        let mut plans = Vec::new();
        for side in failing_sides {
            for covered in &pair.sides[side] {
                plans.push(SeparationPlan { covered, avoided: pair.sides[1 - side].clone() });
            }
        }
        // The cheapest plan covers what the row nearly has, and bans what it lacks already.
        let is_in_row = |&setting: &Setting| self.shape.covers(row, &[setting]);
        random.shuffle(&mut plans);
        plans.sort_by_key(|plan| plan.covered.iter().filter(|setting| !is_in_row(setting)).count());
        for member in plans.iter_mut().flat_map(|plan| &mut plan.avoided) {
            random.shuffle(member);
            member.sort_by_key(is_in_row);
        }
        plans
    }

    /// Makes a row meet the demands, whatever the rules say. Returns false if that is impossible, or
    /// would change a pinned cell.
    fn impose(&self, draft: &mut DraftRow, demands: &[Demand], random: &mut Random) -> bool {
        let shape = &self.shape;
        for factor in demands.iter().map(|demand| shape.factor_of(demand.setting)) {
            let meets_demands = |level: LevelId| {
                demands
                    .iter()
                    .filter(|demand| shape.factor_of(demand.setting) == factor)
                    .all(|demand| (shape.level_of(demand.setting) == level) == demand.wanted)
            };
            if meets_demands(draft.levels[factor.index()]) {
                continue;
            }
            let levels = (0..shape.level_count(factor) as u16).map(LevelId);
            let suitable: Vec<LevelId> = levels.filter(|&level| meets_demands(level)).collect();
            if self.kept.pinned_level(draft.place, factor).is_some() || suitable.is_empty() {
                return false;
            }
            draft.levels[factor.index()] = suitable[random.below(suitable.len())];
            draft.changed.push(factor);
        }
        true
    }

    /// Makes a row valid that already meets the demands. Returns false if the demands and the pinned
    /// cells allow no test.
    fn repair(
        &mut self,
        draft: &mut DraftRow,
        demands: &[Demand],
        random: &mut Random,
        control: &Control,
    ) -> Result<bool, Error> {
        let DraftRow { place, levels, changed } = draft;
        for &changed_factor in changed.iter() {
            let Some(cluster) = self.rules.cluster_of(changed_factor) else { continue };
            if self.rules_hold(changed_factor, |factor| levels[factor.index()]) {
                continue;
            }
            if !self.repair_cluster(cluster, *place, levels, demands, random, control)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Asks one cluster's solver to keep all of the row, and gives up one blamed cell at a time until
    /// it finds a test. Returns false if only demands and pinned cells are to blame.
    fn repair_cluster(
        &mut self,
        cluster: usize,
        place: usize,
        row: &mut [LevelId],
        demands: &[Demand],
        random: &mut Random,
        control: &Control,
    ) -> Result<bool, Error> {
        let Self { shape, rules, kept, solvers, work, .. } = self;
        let factors = rules.clusters()[cluster].factors.iter();
        let (pinned, mut free): (Vec<FactorId>, Vec<FactorId>) =
            factors.partition(|&&factor| kept.pinned_level(place, factor).is_some());
        random.shuffle(&mut free);

        let is_in_cluster =
            |demand: &&Demand| rules.cluster_of(shape.factor_of(demand.setting)) == Some(cluster);
        let keep_cell =
            |factor: &FactorId| Demand::with(shape.setting(*factor, row[factor.index()]));
        let mut assumptions: Vec<Demand> = demands.iter().filter(is_in_cluster).copied().collect();
        assumptions.extend(pinned.iter().map(keep_cell));
        let first_optional = assumptions.len();
        assumptions.extend(free.iter().map(keep_cell));

        let solver = solvers[cluster].get_or_insert_with(|| Solver::new(shape, rules, cluster));
        let solver_work_before = solver.work();
        let is_solved = loop {
            control.check()?;
            *work += 300 + 20 * assumptions.len() as u64;
            if solver.allows(&assumptions, control)? {
                break true;
            }
            match (first_optional..assumptions.len()).rfind(|&index| solver.blames(index)) {
                Some(blamed) => assumptions.remove(blamed),
                None => break false,
            };
        };
        *work += solver.work() - solver_work_before;
        if is_solved {
            for (factor, level) in solver.found_test() {
                row[factor.index()] = level;
            }
        }
        Ok(is_solved)
    }
}
