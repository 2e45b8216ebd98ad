//! What one step of a hunt works with: the evidence, the causes that it names, and a way to find
//! valid tests around them.

use crate::bits::{count, members};
use crate::control::Control;
use crate::error::Error;
use crate::hunt::explain::evidence::{Evidence, Test};
use crate::hunt::explain::prior::Prior;
use crate::model::{Model, Random, Setting};
use crate::solve::{Ban, Demand, Finder};

/// A cause of failures or of skips, as the likeliest explanation has it.
pub(in crate::hunt) struct Named {
    pub settings: Vec<Setting>,
    pub is_skip: bool,
    /// Whether most explanations have it.
    pub is_firm: bool,
    /// The runs that went wrong with it, and with no other cause of its kind.
    pub alone: Vec<u64>,
    /// How many of those it takes to confirm it.
    pub needed: usize,
    pub ban: Ban,
}

pub(in crate::hunt) struct Case<'a> {
    pub model: &'a Model,
    pub evidence: &'a Evidence,
    pub prior: &'a Prior<'a>,
    pub named: &'a [Named],
    pub finder: Finder<'a>,
    pub random: Random,
    pub control: &'a Control<'a>,
}

pub(in crate::hunt) fn having(settings: &[Setting]) -> Vec<Demand> {
    settings.iter().copied().map(Demand::with).collect()
}

impl Case<'_> {
    /// The causes that tests of the one at `place` must avoid: every other, though a skip comes
    /// whatever would have failed. With no place, that is all of them.
    pub fn rivals(&self, place: Option<usize>) -> impl Iterator<Item = &Named> {
        let only_skips = place.is_some_and(|place| self.named[place].is_skip);
        let others = self.named.iter().enumerate().filter(move |(own, _)| Some(*own) != place);
        others.map(|(_, cause)| cause).filter(move |cause| cause.is_skip || !only_skips)
    }

    pub fn bans(&self, place: Option<usize>) -> Vec<Ban> {
        self.rivals(place).map(|cause| cause.ban).collect()
    }

    /// A random test, which may break rules.
    pub fn any_test(&mut self) -> Test {
        let shape = self.model.shape();
        shape.factors().map(|factor| self.random.level(shape, factor)).collect()
    }

    /// The same without those of these settings that rules name. A climb changes one factor at a time,
    /// so it cannot reach a level that needs others to change with it.
    pub fn any_test_without(&mut self, settings: &[Setting]) -> Test {
        let (shape, rules, mut test) = (self.model.shape(), self.model.rules(), self.any_test());
        for &setting in settings {
            let factor = shape.factor_of(setting);
            while rules.cluster_of(factor).is_some() && shape.covers(&test, &[setting]) {
                test[factor.index()] = self.random.level(shape, factor);
            }
        }
        test
    }

    /// The test of one of these runs, or a random one if there is none.
    pub fn test_among(&mut self, runs: &[u64]) -> Test {
        let grid = &self.evidence.grid;
        match members(runs).nth(self.random.below(count(runs))) {
            Some(run) => grid.cells_of(run).iter().map(|&own| grid.shape.level_of(own)).collect(),
            None => self.any_test(),
        }
    }

    /// A valid test near `base` that meets the demands and the bans, if any does.
    pub fn near(
        &mut self,
        base: &Test,
        demands: &[Demand],
        bans: &[Ban],
    ) -> Result<Option<Test>, Error> {
        self.finder.near(base, demands, bans, &mut self.random)
    }
}
