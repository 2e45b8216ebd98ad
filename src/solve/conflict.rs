//! Names the rules that together leave no test, or none with some settings.
//!
//! This runs while a request is checked, so its work is limited and counted in conflicts.

use super::solver::{Demand, SLICE_CONFLICTS, Solver};
use crate::error::InputError;
use crate::model::limits::SOLVER_CONFLICTS;
use crate::model::{Model, Rule, Setting};
use crate::words::{counted, grouped};

/// Rules that are tried for being needless, and rules that a message names.
const MOST_TRIALS: usize = 200;
const MOST_NAMED: usize = 20;

pub(crate) struct Referee<'a> {
    model: &'a Model,
    /// One for each cluster, made when it is first asked. They answer quickly, but name no rules.
    solvers: Vec<Option<Solver>>,
    slices_left: u64,
}

impl<'a> Referee<'a> {
    pub fn new(model: &'a Model) -> Self {
        let solvers = model.rules().clusters().iter().map(|_| None).collect();
        Self { model, solvers, slices_left: SOLVER_CONFLICTS / SLICE_CONFLICTS }
    }

    /// Refuses rules that no test can meet.
    pub fn check_model(&mut self) -> Result<(), InputError> {
        for cluster in 0..self.solvers.len() {
            if let Some(rules) = self.conflict(cluster, &[])? {
                let (source, named) = (&rules[0].source, name(&rules));
                let message =
                    format!("the constraints are contradictory: no test can meet {named}");
                return Err(InputError::invalid(source.field, message).at(source.line, None));
            }
        }
        Ok(())
    }

    /// If no valid test has these settings, the rules that prevent it, in words.
    pub fn objection(&mut self, settings: &[Setting]) -> Result<Option<String>, InputError> {
        let (shape, rules) = (self.model.shape(), self.model.rules());
        let cluster_of = |setting: &Setting| rules.cluster_of(shape.factor_of(*setting));
        let mut sorted = settings.to_vec();
        sorted.sort_by_key(cluster_of);
        for part in sorted.chunk_by(|a, b| cluster_of(a) == cluster_of(b)) {
            let demands: Vec<Demand> = part.iter().copied().map(Demand::with).collect();
            if let Some(cluster) = cluster_of(&part[0])
                && let Some(rules) = self.conflict(cluster, &demands)?
            {
                return Ok(Some(name(&rules)));
            }
        }
        Ok(None)
    }

    /// Rules that leave no test with the demands. Within the limits on work, none is needless.
    fn conflict(
        &mut self,
        cluster: usize,
        demands: &[Demand],
    ) -> Result<Option<Vec<&'a Rule>>, InputError> {
        let (shape, rules) = (self.model.shape(), self.model.rules());
        let own = &rules.clusters()[cluster].rules;
        let quick = self.solvers[cluster].get_or_insert_with(|| Solver::new(shape, rules, cluster));
        loop {
            match quick.try_for_a_slice(demands, &[]) {
                Some(true) => return Ok(None),
                Some(false) => break,
                None if self.slices_left > 0 => self.slices_left -= 1,
                None => return Err(too_hard(&rules.all()[own[0]], own.len())),
            }
        }

        let mut solver = Solver::with_switches(shape, rules, cluster);
        // The rules among `tried` that are to blame, unless they allow a test or the work is spent.
        let mut blame = |tried: Vec<usize>| loop {
            match solver.try_for_a_slice(demands, &tried) {
                Some(false) => {
                    let blamed = (demands.len()..).zip(tried).filter(|&(at, _)| solver.blames(at));
                    return Some(blamed.map(|(_, rule)| rule).collect::<Vec<usize>>());
                }
                None if self.slices_left > 0 => self.slices_left -= 1,
                _ => return None,
            }
        };
        let all: Vec<usize> = (0..own.len()).collect();
        let mut blamed = blame(all.clone()).unwrap_or(all);
        for doubted in blamed.clone().into_iter().rev().take(MOST_TRIALS) {
            let others = blamed.iter().copied().filter(|&rule| rule != doubted);
            blamed = blame(others.collect()).unwrap_or(blamed);
        }
        Ok(Some(blamed.into_iter().map(|rule| &rules.all()[own[rule]]).collect()))
    }
}

fn name(rules: &[&Rule]) -> String {
    let mut labels: Vec<String> =
        rules.iter().take(MOST_NAMED).map(|rule| rule.source.label.clone()).collect();
    if rules.len() > MOST_NAMED {
        labels.push(counted((rules.len() - MOST_NAMED) as u64, "more rule"));
    }
    labels.join(" and ")
}

fn too_hard(first: &Rule, count: usize) -> InputError {
    let message = format!(
        "the constraints are too hard: the solver reached its limit of {} conflicts without \
         finding a test for the {} connected to {}; they may be contradictory",
        grouped(SOLVER_CONFLICTS),
        counted(count as u64, "rule"),
        first.source.label
    );
    InputError::too_large(first.source.field, SOLVER_CONFLICTS, message)
}
