//! The only way from an algorithm's rows to a suite: through the final check.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

use serde::Serialize;

use super::algebra::Construction;
use super::order::best_first;
use crate::check::{Oracles, Verdict, are_exclusive, verify};
use crate::control::Control;
use crate::error::Error;
use crate::lock::lock;
use crate::model::{Algorithm, Rows, Setting, Spec, Suite, size};
use crate::solve::Oracle;
use crate::words::counted;

/// Why the work on a suite ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// LocAG ran to its end, or every valid test was listed.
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
    /// No suite within `max_rows` was found to keep the promise, so this one meets as much as it can.
    MaxRows,
}

/// Holds the smallest suite that has passed the final check.
pub(crate) struct BestSuite<'a> {
    spec: &'a Spec,
    held: Mutex<Option<(Suite, Verdict)>>,
    /// Rows past this many are no suite to give out, so they are only remembered, unchecked.
    most_rows: usize,
    draft: Mutex<Option<Rows>>,
    lower_bound: AtomicU64,
    /// What the smallest rows began from.
    construction: Mutex<Option<Construction>>,
    /// The final check's own, which the construction never sees.
    oracles: Mutex<Oracles>,
    /// Is shown each suite that is kept, before the observer is.
    pub witness: &'a (dyn Fn(&Suite, &Verdict) + Sync),
}

impl<'a> BestSuite<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            held: Mutex::default(),
            most_rows: spec.max_rows.unwrap_or(usize::MAX),
            draft: Mutex::default(),
            lower_bound: AtomicU64::new(size::least_rows(spec, 1)),
            construction: Mutex::default(),
            oracles: Mutex::default(),
            witness: &|_, _| (),
        }
    }

    /// One for a part of a suite, which gives nothing out.
    pub fn draft(spec: &'a Spec) -> Self {
        Self { most_rows: 0, ..Self::new(spec) }
    }

    /// The size of the smallest rows that it has which keep the promise.
    fn size(&self) -> usize {
        let held = self.held().as_ref().filter(|own| own.1.verified).map(|own| own.0.row_count());
        held.or(lock(&self.draft).as_ref().map(Rows::len)).unwrap_or(usize::MAX)
    }

    pub fn wants(&self, rows: usize) -> bool {
        rows < self.size()
    }

    /// No suite has fewer rows.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound.load(Ordering::Relaxed)
    }

    pub fn raise_lower_bound(&self, rows: u64) {
        self.lower_bound.fetch_max(rows, Ordering::Relaxed);
    }

    /// Checks that no test has two of these interactions, so that each needs rows of its own.
    pub fn offer_exclusive(
        &self,
        interactions: &[Vec<Setting>],
        control: &Control,
    ) -> Result<(), Error> {
        let Spec { model, guarantee, .. } = self.spec;
        let rows = (interactions.len() * guarantee.separation) as u64;
        if rows <= self.lower_bound() {
            return Ok(());
        }
        let [oracle, _] = &mut *lock(&self.oracles);
        let oracle = match oracle {
            Some(oracle) => oracle,
            None => {
                let known = self.rows().unwrap_or_else(|| Rows::new(0));
                oracle.insert(Oracle::new(model, guarantee.strength, &known, control)?)
            }
        };
        if !are_exclusive(model.shape(), interactions, oracle, control)? {
            return Err(Error::Internal("the final check refused a lower bound".to_owned()));
        }
        self.raise_lower_bound(rows);
        Ok(())
    }

    pub fn construction(&self) -> Option<Construction> {
        *lock(&self.construction)
    }

    /// Checks rows on the model's shape, as a stage of its own, and keeps them if they are fewer, with
    /// the construction that they began from.
    pub fn offer(
        &self,
        rows: &Rows,
        construction: Option<Construction>,
        control: &Control,
    ) -> Result<(), Error> {
        self.keep(rows, construction, false, control)
    }

    /// The same, without leaving the current stage.
    pub fn offer_within_stage(
        &self,
        rows: &Rows,
        construction: Option<Construction>,
        control: &Control,
    ) -> Result<(), Error> {
        self.keep(rows, construction, true, control)
    }

    /// Checks rows that may be too few for the promise, and keeps them if they meet more of it. Unless
    /// they keep all of it, nobody is told before the run ends.
    pub fn offer_part(&self, rows: &Rows, control: &Control) -> Result<(), Error> {
        let (suite, verdict) = self.checked(rows, false, control)?;
        if verdict.verified {
            self.hold(suite, verdict, None, control);
        } else if self.held().as_ref().is_none_or(|(_, own)| own.share_met <= verdict.share_met) {
            self.raise_lower_bound(size::least_rows(self.spec, verdict.largest_block));
            *self.held() = Some((suite, verdict));
        }
        Ok(())
    }

    fn keep(
        &self,
        rows: &Rows,
        construction: Option<Construction>,
        within_stage: bool,
        control: &Control,
    ) -> Result<(), Error> {
        if !self.wants(rows.len()) {
            return Ok(());
        }
        if rows.len() > self.most_rows {
            *lock(&self.draft) = Some(rows.clone());
            *lock(&self.construction) = construction;
            return Ok(());
        }
        let (suite, verdict) = self.checked(rows, within_stage, control)?;
        if !verdict.verified {
            return Err(withheld(verdict.violations));
        }
        self.hold(suite, verdict, construction, control);
        Ok(())
    }

    /// Puts the rows in their best order. It is an error if a row is not valid, or a kept one has changed.
    fn checked(
        &self,
        rows: &Rows,
        within_stage: bool,
        control: &Control,
    ) -> Result<(Suite, Verdict), Error> {
        let Spec { model, kept, guarantee, algorithm, .. } = self.spec;
        // LocAG's rows stay in the order of its stages.
        let ordered = (*algorithm == Algorithm::Search)
            .then(|| best_first(self.spec, rows, control))
            .transpose()?;
        let rows = ordered.as_ref().unwrap_or(rows);
        let (ids, kept_rows) = (kept.ids(rows.len()), kept.len());
        let suite = Suite::new(model.clone(), model.widen(rows));
        let suite = Suite { ids, kept_rows, guarantee: Some(*guarantee), ..suite };
        let check =
            |control: &Control| verify(&suite, *guarantee, &mut lock(&self.oracles), control);
        let verdict = if within_stage { control.aside(check) } else { check(control) }?;
        match verdict.invalid_row_count + u64::from(!kept.open(rows)) {
            0 => Ok((suite, verdict)),
            flaws => Err(withheld(flaws + verdict.violations)),
        }
    }

    fn hold(
        &self,
        suite: Suite,
        mut verdict: Verdict,
        construction: Option<Construction>,
        control: &Control,
    ) {
        self.raise_lower_bound(size::least_rows(self.spec, verdict.largest_block));
        *lock(&self.construction) = construction;
        (verdict.least_rows, verdict.construction) = (self.lower_bound(), construction);
        (self.witness)(&suite, &verdict);
        control.hold(&suite, verdict.least_rows);
        *self.held() = Some((suite, verdict));
    }

    /// The smallest rows that it has which keep the promise, on the model's shape.
    pub fn rows(&self) -> Option<Rows> {
        let held = self
            .held()
            .as_ref()
            .filter(|own| own.1.verified)
            .map(|own| self.spec.model.narrow(&own.0.rows));
        held.or_else(|| lock(&self.draft).clone())
    }

    pub fn into_held(self) -> Option<(Suite, Verdict)> {
        let (suite, mut verdict) = self.held().take()?;
        verdict.least_rows = self.lower_bound();
        Some((suite, verdict))
    }

    fn held(&self) -> MutexGuard<'_, Option<(Suite, Verdict)>> {
        lock(&self.held)
    }
}

fn withheld(flaws: u64) -> Error {
    let violations = counted(flaws, "violation");
    Error::Internal(format!("the final check found {violations}, so the suite was withheld"))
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
        best_suite.offer(&rows(200), None, &control).unwrap();
        best_suite.offer(&rows(300), None, &control).unwrap();
        for refused in [
            best_suite.offer(&rows(12), None, &control),
            best_suite.offer_within_stage(&rows(12), None, &control),
        ] {
            assert!(refused.unwrap_err().to_string().contains("withheld"));
        }
        assert_eq!(best_suite.into_held().unwrap().0.row_count(), 200);
    }
}
