//! Finds the settings of one cluster, and the pairs of them, that no valid test has.
//!
//! Whatever a valid test holds is valid, and a matrix of bits remembers that. So the solver is asked
//! once for each setting about all partners that are still open, and mostly refuses them together. A
//! test that it does find is changed cell by cell, as far as the rules allow, to settle many more.

use super::solver::{Demand, Solver};
use crate::bits::{
    BitMatrix, below, bits, has, insert, insert_all, members, remove, remove_all, set_of,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Rows, Rules, Setting, Shape};

/// Here a setting is known by its place among those of the cluster.
pub(super) struct PairSurvey<'a> {
    shape: &'a Shape,
    rules: &'a Rules,
    factors: &'a [FactorId],
    settings: Vec<Setting>,
    /// For each factor of the cluster, the place of its first setting.
    firsts: Vec<usize>,
    /// The settings that some valid test has.
    alive: Vec<u64>,
    /// For each setting, those that a valid test has beside it. Empty if pairs are not wanted.
    beside: BitMatrix,
    /// A valid test, in the cluster's factors.
    test: Vec<LevelId>,
    /// The tests that were found, for a survey of larger interactions.
    pub found: Vec<Vec<LevelId>>,
    most_found: usize,
}

impl<'a> PairSurvey<'a> {
    pub fn new(shape: &'a Shape, rules: &'a Rules, cluster: usize, strength: usize) -> Self {
        let factors = &rules.clusters()[cluster].factors[..];
        let (mut settings, mut firsts) = (Vec::new(), Vec::new());
        for &factor in factors {
            firsts.push(settings.len());
            settings.extend(shape.settings(factor).map(|own| Setting(own as u16)));
        }
        let size = settings.len();
        Self {
            alive: set_of(size, []),
            beside: BitMatrix::new(size, if strength > 1 { size } else { 0 }),
            test: vec![LevelId(0); shape.factor_count()],
            found: Vec::new(),
            most_found: if strength > 2 { 256 } else { 0 },
            shape,
            rules,
            factors,
            settings,
            firsts,
        }
    }

    /// Gives the settings that no valid test has, and tells `clash` each pair of the others that none has.
    pub fn run(
        &mut self,
        (solver, known): (&mut Solver, &Rows),
        mut clash: impl FnMut(Setting, Setting),
        control: &Control,
    ) -> Result<Vec<Setting>, Error> {
        for row in known.iter() {
            control.check()?;
            self.test.copy_from_slice(row);
            self.learn();
        }
        let size = self.settings.len();
        let mut dead = set_of(size, 0..size);
        remove_all(&mut dead, &self.alive);
        self.settle(solver, None, &mut dead, control)?;

        for (&factor, &first) in self.factors.iter().zip(&self.firsts.clone()) {
            for own in
                (first..first + self.shape.level_count(factor)).filter(|&own| !has(&dead, own))
            {
                let unseen = self.alive.iter().zip(&self.beside[own]).enumerate();
                let mut open: Vec<u64> = unseen
                    .map(|(word, (alive, seen))| alive & !seen & below(first, word))
                    .collect();
                self.settle(solver, Some(own), &mut open, control)?;
                members(&open).for_each(|other| clash(self.settings[other], self.settings[own]));
            }
        }
        Ok(members(&dead).map(|own| self.settings[own]).collect())
    }

    fn held(&self) -> Vec<u64> {
        let cells = self.factors.iter().zip(&self.firsts);
        set_of(
            self.settings.len(),
            cells.map(|(own, first)| first + self.test[own.index()].index()),
        )
    }

    /// Takes in all that the test holds, and returns its settings.
    fn learn(&mut self) -> Vec<u64> {
        let held = self.held();
        insert_all(&mut self.alive, &held);
        members(&held).for_each(|own| insert_all(&mut self.beside[own], &held));
        if self.found.len() < self.most_found {
            self.found.push(self.test.clone());
        }
        held
    }

    /// Leaves in `open` just the settings that no valid test has, beside `fixed` if that is given.
    fn settle(
        &mut self,
        solver: &mut Solver,
        fixed: Option<usize>,
        open: &mut [u64],
        control: &Control,
    ) -> Result<(), Error> {
        let demands = Vec::from_iter(fixed.map(|own| Demand::with(self.settings[own])));
        while open.iter().any(|&word| word != 0) {
            control.update(|_| ())?;
            let wanted = members(open).map(|own| self.settings[own]);
            if !solver.allows_any(&demands, wanted, control)? {
                break;
            }
            solver.test().for_each(|(factor, level)| self.test[factor.index()] = level);
            remove_all(open, &self.learn());
            let (mut values, mut has_changed) = (Vec::new(), false);
            for word in 0..open.len() {
                for own in bits(open[word]).map(|bit| 64 * word + bit) {
                    if self.try_setting(self.settings[own], &mut values) {
                        remove(open, own);
                        insert(&mut self.alive, own);
                        has_changed = true;
                    }
                }
            }
            if has_changed {
                self.learn();
            }
        }
        Ok(())
    }

    /// Gives the test a setting, unless that breaks a rule.
    fn try_setting(&mut self, setting: Setting, values: &mut Vec<bool>) -> bool {
        let (factor, level) = (self.shape.factor_of(setting), self.shape.level_of(setting));
        let level_of = |own: FactorId| if own == factor { level } else { self.test[own.index()] };
        let mut naming = self.rules.naming(factor).iter().map(|&rule| &self.rules.all()[rule]);
        // A rule on helper factors costs as much as the solver does.
        let holds = naming.all(|rule| !rule.has_helpers() && rule.holds(level_of, values));
        if holds {
            self.test[factor.index()] = level;
        }
        holds
    }
}
