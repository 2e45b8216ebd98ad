//! The only way from an algorithm's rows to a suite: through the final check.

use std::sync::{Mutex, MutexGuard};

use serde::Serialize;

use crate::check::{Verdict, verify};
use crate::control::Control;
use crate::error::Error;
use crate::lock::lock;
use crate::model::{Rows, Spec, Suite, size};
use crate::solve::Oracle;
use crate::words::counted;

/// Why the work on a suite ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// LocAG ran to its end.
    Completed,
    /// The suite is as small as the lower bound, so no suite is smaller.
    LowerBound,
    /// The counted work of the `effort` was spent.
    Effort,
    /// The `time_budget_s` was spent.
    TimeBudget,
    /// The timeout ran out first. The suite is the best that was verified by then.
    Timeout,
    /// The run was told to stop. The suite is the best that was verified by then.
    Cancelled,
    /// A fault in locarray, which a warning names. The suite is the best that was verified before it.
    InternalError,
}

/// Holds the smallest suite that has passed the final check.
pub(crate) struct BestSuite<'a> {
    spec: &'a Spec,
    held: Mutex<Option<(Suite, Verdict)>>,
    /// The final check's own, which the construction never sees.
    oracle: Mutex<Option<Oracle>>,
    /// Is shown each suite that is kept, before the observer is.
    pub witness: &'a (dyn Fn(&Suite, &Verdict) + Sync),
}

impl<'a> BestSuite<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self { spec, held: Mutex::default(), oracle: Mutex::default(), witness: &|_, _| () }
    }

    pub fn wants(&self, rows: usize) -> bool {
        self.held().as_ref().is_none_or(|(suite, _)| rows < suite.row_count())
    }

    /// No suite has fewer rows. Under constraints, this is known only once a suite is held.
    pub fn lower_bound(&self) -> u64 {
        size::least_rows(
            self.spec,
            self.held().as_ref().map_or(1, |(_, verdict)| verdict.largest_block),
        )
    }

    /// Checks rows on the model's shape, as a stage of its own, and keeps them if they are fewer.
    pub fn offer(&self, rows: &Rows, control: &Control) -> Result<(), Error> {
        self.keep(rows, control, |suite| self.verify(suite, control))
    }

    /// The same, without leaving the current stage.
    pub fn offer_within_stage(&self, rows: &Rows, control: &Control) -> Result<(), Error> {
        self.keep(rows, control, |suite| control.aside(|aside| self.verify(suite, aside)))
    }

    fn verify(&self, suite: &Suite, control: &Control) -> Result<Verdict, Error> {
        verify(suite, self.spec.guarantee, &mut lock(&self.oracle), control)
    }

    fn keep(
        &self,
        rows: &Rows,
        control: &Control,
        check: impl FnOnce(&Suite) -> Result<Verdict, Error>,
    ) -> Result<(), Error> {
        if !self.wants(rows.len()) {
            return Ok(());
        }
        let Spec { model, kept, .. } = self.spec;
        let (ids, kept_rows) = (kept.ids(rows.len()), kept.len());
        let guarantee = Some(self.spec.guarantee);
        let suite =
            Suite { ids, kept_rows, guarantee, ..Suite::new(model.clone(), model.widen(rows)) };
        let verdict = check(&suite)?;
        let flaws = verdict.violations + verdict.invalid_row_count + u64::from(!kept.open(rows));
        if !verdict.verified || flaws > 0 {
            let violations = counted(flaws, "violation");
            return Err(Error::Internal(format!(
                "the final check found {violations}, so the suite was withheld"
            )));
        }
        (self.witness)(&suite, &verdict);
        control.hold(&suite, size::least_rows(self.spec, verdict.largest_block));
        *self.held() = Some((suite, verdict));
        Ok(())
    }

    /// The rows of the suite that it holds, on the model's shape.
    pub fn rows(&self) -> Option<Rows> {
        self.held().as_ref().map(|(suite, _)| self.spec.model.narrow(&suite.rows))
    }

    pub fn into_held(self) -> Option<(Suite, Verdict)> {
        self.held().take()
    }

    fn held(&self) -> MutexGuard<'_, Option<(Suite, Verdict)>> {
        lock(&self.held)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;
    use crate::model::Request;

    #[test]
    fn only_rows_that_pass_the_final_check_and_are_fewer_are_kept() {
        let (spec, control) =
            (Spec::new(&Request::new().levels("3^6")).unwrap(), Control::unobserved());
        let best_suite = BestSuite::new(&spec);
        let rows = |count| Random::new(0).rows(spec.model.shape(), count);
        best_suite.offer(&rows(200), &control).unwrap();
        best_suite.offer(&rows(300), &control).unwrap();
        for refused in [
            best_suite.offer(&rows(12), &control),
            best_suite.offer_within_stage(&rows(12), &control),
        ] {
            assert!(refused.unwrap_err().to_string().contains("withheld"));
        }
        assert_eq!(best_suite.into_held().unwrap().0.row_count(), 200);
    }
}
