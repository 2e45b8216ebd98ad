//! Finds whole valid tests that have some settings, avoid some interactions of any size, and
//! otherwise stay near a given test.

use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Model, Random, Setting};

/// An interaction that a question may tell the finder to avoid.
pub(crate) type Ban = usize;

pub(crate) struct Finder<'a> {
    model: &'a Model,
    solver: Solver,
    control: &'a Control<'a>,
}

impl<'a> Finder<'a> {
    pub fn new(model: &'a Model, control: &'a Control<'a>) -> Self {
        Self { model, solver: Solver::of_whole_model(model.shape(), model.rules()), control }
    }

    pub fn ban(&mut self, settings: &[Setting]) -> Ban {
        self.solver.forbid(settings)
    }

    pub fn allows(&mut self, demands: &[Demand], bans: &[Ban]) -> Result<bool, Error> {
        self.control.check()?;
        self.solver.allows_under(demands, bans, self.control)
    }

    /// Such a test, if there is one. It asks for every level of `base` too, and gives up one of
    /// those that the solver blames until the answer is yes.
    pub fn near(
        &mut self,
        base: &[LevelId],
        (demands, bans): (&[Demand], &[Ban]),
        random: &mut Random,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        if !self.allows(demands, bans)? {
            return Ok(None);
        }
        let mut asked = demands.to_vec();
        asked.extend(self.model.shape().settings_of(base).map(Demand::with));
        random.shuffle(&mut asked[demands.len()..]);
        while !self.allows(&asked, bans)? {
            let blamed = (demands.len()..asked.len()).rfind(|&place| self.solver.blames(place));
            asked.remove(blamed.unwrap_or(asked.len() - 1));
        }
        Ok(Some(self.solver.test().map(|(_, level)| level).collect()))
    }
}
