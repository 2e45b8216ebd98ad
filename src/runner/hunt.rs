//! The entry points of a hunt.

use super::api::Runner;
use super::outcome::Outcome;
use crate::control::{Control, StageKind, vector_path};
use crate::diagnose::{Finding, Hunt, PairMap, Runs, pair_map};
use crate::error::Error;
use crate::model::{Request, Rows, Setting, Spec};
use crate::solve::Census;

impl Runner<'_> {
    /// Prepares a hunt for a request's model, which opens with a covering suite.
    pub(crate) fn hunt(&self, request: &Request) -> Result<(Hunt, Vec<String>), Error> {
        let spec = Spec::new(&request.for_hunt())?;
        let Outcome { suite, warnings, .. } = self.build(&spec)?;
        Ok((self.hunt_from(&spec, spec.model.narrow(&suite.rows))?, warnings))
    }

    /// Prepares a hunt whose opening is known.
    pub(crate) fn hunt_from(&self, spec: &Spec, opening: Rows) -> Result<Hunt, Error> {
        self.run(spec, |control| {
            let census = Census::new(&spec.model, spec.guarantee.strength, &opening, control)?;
            Hunt::new(spec, census, opening, control)
        })
    }

    /// What a hunt makes of its runs so far, with up to `size` tests to run next.
    pub(crate) fn step(&self, hunt: &Hunt, runs: &Runs, size: usize) -> Result<Finding, Error> {
        let control = Control::new(self.observer, hunt.timeout_s, vector_path());
        control.stage(StageKind::Choosing, runs.marks.len(), || hunt.step(runs, size, &control))
    }

    /// What the runs show of each pair of settings, beside the causes that are `confirmed`.
    pub(crate) fn pairs(
        &self,
        spec: &Spec,
        runs: &Runs,
        confirmed: &[Vec<Setting>],
    ) -> Result<PairMap, Error> {
        self.run(spec, |control| pair_map(&spec.model, runs, confirmed, control))
    }
}
