//! The entry points: size a request, build a suite, check one, and read its outcomes.

use super::estimate::{Estimate, estimate};
use super::outcome::{Outcome, warnings};
use crate::check::{self, Oracles, Verdict};
use crate::construct::{self, BestSuite, StoppedBy};
use crate::control::{Control, Observer, Progress, WorkAhead, vector_path};
use crate::diagnose::{self, Diagnosis, Screening};
use crate::error::Error;
use crate::formats::{self, GivenSuite, Measurements, TestResults};
use crate::model::{Algorithm, Request, Rows, Spec, Suite, size};

/// What is left of a run that was broken off: its best rows, on the model's shape, and its progress.
pub(crate) struct Earlier {
    pub rows: Rows,
    pub progress: Progress,
}

/// Builds and checks suites. Its settings never change the rows, unless the request has a time budget.
#[derive(Clone, Copy)]
#[must_use]
pub struct Runner<'a> {
    threads: usize,
    pub(super) observer: &'a dyn Observer,
}

impl Default for Runner<'_> {
    fn default() -> Self {
        Self { threads: 0, observer: &() }
    }
}

impl<'a> Runner<'a> {
    /// A runner that uses every core and has no observer.
    pub fn new() -> Self {
        Self::default()
    }

    /// The threads to use, or 0 for one a core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Who is told of progress, and may stop the run.
    pub fn observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Builds a suite and checks it. Blocks until that is done.
    ///
    /// A run that is stopped or times out gives the best suite that it has verified, if it has one;
    /// [`Summary::stopped_by`](crate::Summary::stopped_by) then says so.
    pub fn generate(&self, request: &Request) -> Result<Outcome, Error> {
        self.build(&Spec::new(request)?)
    }

    pub(crate) fn build(&self, spec: &Spec) -> Result<Outcome, Error> {
        self.resume(spec, None, &drop)
    }

    /// Builds a suite, and starts from where an `earlier` run was broken off if there was one. Each time
    /// the best suite improves, `checkpoint` is given the outcome that a stop would then end with.
    pub(crate) fn resume(
        &self,
        spec: &Spec,
        earlier: Option<Earlier>,
        checkpoint: &(dyn Fn(Outcome) + Sync),
    ) -> Result<Outcome, Error> {
        let mut control = Control::new(self.observer, spec.timeout_s, vector_path());
        let mut earlier_rows = None;
        if let Some(Earlier { rows, progress }) = earlier {
            control = control.after(&progress);
            // Within `max_rows`, what an earlier run left may not keep the promise.
            if spec.max_rows.is_none() {
                earlier_rows = Some(rows);
            }
        }
        self.run_under(&control, |control| {
            let witness = |suite: &Suite, verdict: &Verdict| {
                let held = (suite.clone(), verdict.clone());
                checkpoint(Outcome::new(spec, held, StoppedBy::Cancelled, control));
            };
            let mut best_suite = BestSuite::new(spec);
            best_suite.witness = &witness;
            if let Some(rows) = &earlier_rows {
                control.beyond_timeout(|| best_suite.offer(rows, None, control))?;
            }
            let ended = construct::build(spec, &best_suite, control);

            let Some(held) = best_suite.into_held() else {
                ended?;
                return Err(Error::Internal("the run ended with no suite".to_owned()));
            };
            let mut warning = None;
            let stopped_by = match ended {
                Ok(stopped_by) => stopped_by,
                Err(Error::Stopped) => StoppedBy::Cancelled,
                Err(Error::TimedOut(_)) => StoppedBy::Timeout,
                Err(error @ Error::Internal(_)) => {
                    warning = Some(format!("the search ended early, with an {error}"));
                    StoppedBy::InternalError
                }
                Err(error) => return Err(error),
            };
            let mut outcome = Outcome::new(spec, held, stopped_by, control);
            outcome.warnings.extend(warning);
            Ok(outcome)
        })
    }

    /// Checks a suite in CSV, TSV or JSON against the guarantee that `request` asks for. If the
    /// request has no model, each factor's levels are the values in its column.
    ///
    /// ```
    /// use locarray::{Request, Runner};
    ///
    /// let suite = "os,tls\nlinux,on\nlinux,off\nmacos,on\n";
    /// let verdict = Runner::new().verify(suite, &Request::new())?;
    /// assert!(!verdict.verified);
    /// assert_eq!(verdict.witnesses[0].second[0].to_string(), "os=macos & tls=off");
    /// # Ok::<(), locarray::Error>(())
    /// ```
    pub fn verify(&self, suite: impl AsRef<[u8]>, request: &Request) -> Result<Verdict, Error> {
        let mut request = request.clone();
        let (suite, reading) = formats::read_suite(suite.as_ref(), &mut request)?;
        let spec = Spec::for_model(&request, reading)?;
        let suite = Suite { model: spec.model.clone(), ..suite };
        spec.check_group_strength()?;
        size::check(&spec, Algorithm::Search, suite.row_count() as u64)?;
        let verdict = self.run(&spec, |control| {
            control.foresee(Some(WorkAhead::default()));
            check::verify(&suite, spec.guarantee, &mut Oracles::default(), control)
        })?;
        Ok(Verdict { warnings: warnings(&spec, &verdict), ..verdict })
    }

    /// Sizes a request without building its suite. One that is too large is no error here.
    pub fn estimate(&self, request: &Request) -> Result<Estimate, Error> {
        let spec = Spec::of_any_size(request)?;
        self.run(&spec, |control| estimate(&spec, control))
    }

    /// Names the faults that explain which tests of a suite failed. The suite is in CSV, TSV or
    /// JSON, and may be anyone's. `request` gives its model, and the most `faults` and `strength` to
    /// assume.
    ///
    /// ```
    /// use locarray::{Conclusion, Request, Runner, TestResults};
    ///
    /// let suite = "os,tls\nlinux,on\nlinux,off\nmacos,on\nmacos,off\n";
    /// let results = TestResults::new().failed(["t002"]);
    /// let diagnosis = Runner::new().locate(suite, &results, &Request::new())?;
    /// assert_eq!(diagnosis.verdict, Conclusion::Located);
    /// assert_eq!(diagnosis.explanations[0].faults[0].to_string(), "os=linux & tls=off");
    /// # Ok::<(), locarray::Error>(())
    /// ```
    pub fn locate(
        &self,
        suite: impl AsRef<[u8]>,
        results: &TestResults,
        request: &Request,
    ) -> Result<Diagnosis, Error> {
        self.locate_in(GivenSuite::Bytes(suite.as_ref()), results, request)
    }

    pub(crate) fn locate_in(
        &self,
        suite: GivenSuite,
        results: &TestResults,
        request: &Request,
    ) -> Result<Diagnosis, Error> {
        let (spec, tested) = formats::read_tested_suite(suite, results, request)?;
        self.run(&spec, |control| diagnose::locate(&spec, &tested, control))
    }

    /// Ranks the factors and pairs of settings that move a measurement. `table` is a suite, with
    /// the measurements in a column of it unless they are given apart.
    pub fn screen(
        &self,
        table: impl AsRef<[u8]>,
        measurements: &Measurements,
        request: &Request,
    ) -> Result<Screening, Error> {
        self.screen_in(GivenSuite::Bytes(table.as_ref()), measurements, request)
    }

    pub(crate) fn screen_in(
        &self,
        suite: GivenSuite,
        measurements: &Measurements,
        request: &Request,
    ) -> Result<Screening, Error> {
        let (spec, experiment, tuning) = formats::read_experiment(suite, measurements, request)?;
        self.run(&spec, |control| diagnose::screen(&experiment, tuning, control))
    }

    /// Does `work` on this runner's threads, under its observer and the timeout of `spec`.
    pub(super) fn run<T: Send>(
        &self,
        spec: &Spec,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.run_under(&Control::new(self.observer, spec.timeout_s, vector_path()), work)
    }

    fn run_under<T: Send>(
        &self,
        control: &Control,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool =
            pool.map_err(|error| Error::Internal(format!("cannot start threads: {error}")))?;
        pool.install(|| work(control))
    }
}
