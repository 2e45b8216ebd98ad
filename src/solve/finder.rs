//! Finds whole valid tests that have some settings, avoid some interactions of any size, and
//! otherwise stay near a given test.

use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Model, Random, Setting};

/// The id of an interaction that a question may tell the finder to avoid.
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

    /// Registers an interaction. It is avoided only in the questions that name the returned ban.
    pub fn ban(&mut self, settings: &[Setting]) -> Ban {
        self.solver.forbid(settings)
    }

    /// Whether some valid test meets the demands and covers none of the banned interactions.
    pub fn allows(&mut self, demands: &[Demand], bans: &[Ban]) -> Result<bool, Error> {
        self.control.check()?;
        self.solver.allows_under(demands, bans, self.control)
    }

    /// Finds a valid test that meets the demands, covers none of the banned interactions, and keeps
    /// much of `base`. Returns `None` if the demands and bans leave no test.
    ///
    /// It asks for every setting of `base` too, in a random order. While the answer is no, it gives
    /// up the last of those settings that the solver blames.
    pub fn near(
        &mut self,
        base: &[LevelId],
        demands: &[Demand],
        bans: &[Ban],
        random: &mut Random,
    ) -> Result<Option<Vec<LevelId>>, Error> {
        if !self.allows(demands, bans)? {
            return Ok(None);
        }
        let first_optional = demands.len();
        let mut asked = demands.to_vec();
        asked.extend(self.model.shape().settings_of(base).map(Demand::with));
        random.shuffle(&mut asked[first_optional..]);
        while !self.allows(&asked, bans)? {
            let blamed = (first_optional..asked.len()).rfind(|&index| self.solver.blames(index));
            asked.remove(blamed.unwrap_or(asked.len() - 1));
        }
        Ok(Some(self.solver.found_test().map(|(_, level)| level).collect()))
    }
}
