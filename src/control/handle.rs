//! The handle through which running code reports progress and learns that it must stop.
//!
//! A run is a list of stages. The handle keeps one [`Progress`] for the whole run, and gives it to
//! the observer when a stage starts or ends, and at a limited rate in between.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::progress::{Improvement, Observer, Progress, Stage};
use super::time_left::WorkAhead;
use super::vector_path::VectorPath;
use crate::error::Error;
use crate::lock::lock;
use crate::model::Suite;

/// Updates within a stage reach the observer at most this often.
const REPORT_INTERVAL: Duration = Duration::from_millis(50);
/// When the list of improvements reaches this length, every second entry is dropped.
const MOST_IMPROVEMENTS: usize = 48;
/// An estimate never shows a stage as finished.
const LARGEST_ESTIMATED_SHARE: f64 = 0.999;

/// The value of [`Control::pause_at_ns`] outside [`Control::until`].
const PAUSE_NEVER: u64 = u64::MAX;
/// The value of [`Control::pause_at_ns`] after [`Control::pause`].
const PAUSE_NOW: u64 = 0;

#[derive(Debug, Clone, Copy)]
pub(crate) enum StageKind {
    FirstSuite,
    Search,
    Capping,
    CoveringArray,
    RowSets,
    Partition,
    NonLocatingPairs,
    RandomRows,
    Genetic,
    Verification,
    Choosing,
}

impl StageKind {
    /// Returns the stage's stable name in JSON, and its title for people.
    fn name_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::FirstSuite => ("first_suite", "First suite"),
            Self::Search => ("search", "Search for fewer rows"),
            Self::Capping => ("capping", "Keep to the most rows"),
            Self::CoveringArray => ("covering_array", "FS1: covering array"),
            Self::RowSets => ("row_sets", "FS2: row sets"),
            Self::Partition => ("partition", "FS3: partition by size"),
            Self::NonLocatingPairs => ("non_locating_pairs", "FS4: non-locating pairs"),
            Self::RandomRows => ("random_rows", "Random rows"),
            Self::Genetic => ("genetic", "Stage 2: genetic algorithm"),
            Self::Verification => ("verification", "Final check"),
            Self::Choosing => ("choosing", "Explain the outcomes, and choose tests"),
        }
    }
}

/// All threads of one run share a control. Every long loop calls [`check`](Self::check), or a
/// method that does, after at most a few milliseconds of work.
pub(crate) struct Control<'a> {
    pub vector_path: VectorPath,
    observer: &'a dyn Observer,
    started: Instant,
    /// The running time of earlier runs that this one goes on from.
    head_start: Duration,
    timeout_s: AtomicU64,
    /// When the work inside [`until`](Self::until) must end, in nanoseconds since the start.
    pause_at_ns: AtomicU64,
    state: Mutex<State>,
}

struct State {
    progress: Progress,
    stage_started: Instant,
    last_report: Instant,
    /// The part of the stage that [`Control::advance`] moves through.
    span: Range<f64>,
    /// This is set only in a stage that is measured in counted work.
    work: Option<CountedWork>,
    /// What follows the current stage. Without it, the time left is not estimated.
    ahead: Option<WorkAhead>,
}

#[derive(Clone, Copy)]
struct CountedWork {
    done: u64,
    total: u64,
}

/// An observer that reports nothing, and stops when another control does.
struct StopsWith<'a>(&'a Control<'a>);

impl Observer for StopsWith<'_> {
    fn should_stop(&self) -> bool {
        self.0.poll().is_err()
    }
}

impl<'a> Control<'a> {
    pub fn new(observer: &'a dyn Observer, timeout_s: u64, vector_path: VectorPath) -> Self {
        let now = Instant::now();
        let state = State {
            progress: Progress::default(),
            stage_started: now,
            last_report: now,
            span: 0.0..1.0,
            work: None,
            ahead: None,
        };
        Self {
            vector_path,
            observer,
            started: now,
            head_start: Duration::ZERO,
            timeout_s: AtomicU64::new(timeout_s),
            pause_at_ns: AtomicU64::new(PAUSE_NEVER),
            state: Mutex::new(state),
        }
    }

    /// Goes on from an earlier run's clock and its improvements.
    pub fn after(self, earlier: &Progress) -> Self {
        self.state().progress.improvements.clone_from(&earlier.improvements);
        Self {
            head_start: Duration::try_from_secs_f64(earlier.elapsed_s).unwrap_or_default(),
            ..self
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.head_start + self.started.elapsed()
    }

    /// Fails if the run has timed out, has been stopped by its observer, or has reached a pause.
    pub fn check(&self) -> Result<(), Error> {
        let elapsed = self.elapsed();
        let timeout_s = self.timeout_s.load(Ordering::Relaxed);
        if elapsed.as_secs() >= timeout_s {
            Err(Error::TimedOut(timeout_s))
        } else if self.observer.should_stop()
            || elapsed.as_nanos() >= self.pause_at_ns.load(Ordering::Relaxed).into()
        {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }

    /// Reports the progress if a report is due, and then [checks](Self::check) for a stop.
    pub fn poll(&self) -> Result<(), Error> {
        self.update(|_| ())
    }

    /// Runs `work`, and breaks it off without an error once the run is `time` old.
    pub fn until(
        &self,
        time: Duration,
        work: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.pause_at_ns.store(time.as_nanos() as u64, Ordering::Relaxed);
        let outcome = work();
        self.pause_at_ns.store(PAUSE_NEVER, Ordering::Relaxed);
        match outcome {
            // The pause is no error, but a real stop or a timeout may have come at the same time.
            Err(Error::Stopped) if self.elapsed() >= time => self.check(),
            outcome => outcome,
        }
    }

    /// Runs `work`, which a stop can end but the timeout cannot.
    pub fn beyond_timeout<T>(&self, work: impl FnOnce() -> T) -> T {
        let timeout_s = self.timeout_s.swap(u64::MAX, Ordering::Relaxed);
        let outcome = work();
        self.timeout_s.store(timeout_s, Ordering::Relaxed);
        outcome
    }

    /// Breaks off the rest of the work inside [`until`](Self::until), on every thread.
    pub fn pause(&self) {
        self.pause_at_ns.store(PAUSE_NOW, Ordering::Relaxed);
    }

    /// Runs `work` under a control that stops with this one, but whose stages are not reported.
    pub fn unreported<T>(
        &self,
        work: impl FnOnce(&Control) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let observer = StopsWith(self);
        let outcome = work(&Control::new(&observer, u64::MAX, self.vector_path));
        if outcome.is_err() {
            // The inner control sees only a stop. This one knows whether it was really a timeout.
            self.check()?;
        }
        outcome
    }

    /// Runs `work` as a stage on an array of `rows` rows, and reports its start and its end.
    pub fn stage<T>(
        &self,
        kind: StageKind,
        rows: usize,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (name, title) = kind.name_and_title();
        let mut state = self.state();
        state.stage_started = Instant::now();
        state.span = 0.0..1.0;
        state.work = None;
        name.clone_into(&mut state.progress.stage);
        let best_rows = state.progress.best_rows;
        state.progress.stages.push(Stage {
            best_rows,
            name: name.to_owned(),
            title: title.to_owned(),
            rows: rows as u64,
            ..Stage::default()
        });
        self.report(&mut state);
        drop(state);

        let outcome = self.check().and_then(|()| work());

        let mut state = self.state();
        state.work = None;
        if outcome.is_ok()
            && let Some(stage) = state.progress.stages.last_mut()
        {
            stage.done = 1.0;
        }
        self.report(&mut state);
        outcome
    }

    /// Changes the figures of the current stage, reports them if that is due, and checks for a
    /// stop.
    pub fn update(&self, change: impl FnOnce(&mut Stage)) -> Result<(), Error> {
        let mut state = self.state();
        if let Some(stage) = state.progress.stages.last_mut() {
            change(stage);
        }
        if state.last_report.elapsed() >= REPORT_INTERVAL {
            self.report(&mut state);
        }
        drop(state);
        self.check()
    }

    /// Says which part of the stage, from 0 to 1, the next step makes up. This is for a stage that
    /// has several steps.
    pub fn begin_step(&self, span: Range<f64>) {
        self.state().span = span;
    }

    /// Says that the current step has done `done` of its `total` units of work.
    pub fn advance(&self, done: usize, total: usize) -> Result<(), Error> {
        let span = self.state().span.clone();
        let share = span.start + (span.end - span.start) * done as f64 / total.max(1) as f64;
        self.update(|stage| stage.done = thousandths(share))
    }

    /// Says that the stage has done `done` of about `total` counted work.
    pub fn plan_work(&self, done: u64, total: u64) -> Result<(), Error> {
        self.state().work = Some(CountedWork { done, total });
        self.poll()
    }

    /// Adds to the counted work that the stage has done, from within a long step. It has no effect
    /// on the progress before [`plan_work`](Self::plan_work) has been called.
    pub fn add_work(&self, work: u64) -> Result<(), Error> {
        if let Some(counted) = &mut self.state().work {
            counted.done += work;
        }
        self.poll()
    }

    /// Says what follows the stages from now on, if that is known.
    pub fn foresee(&self, ahead: Option<WorkAhead>) {
        self.state().ahead = ahead;
    }

    /// Announces a verified suite. The observer has it before any progress shows its size.
    pub fn announce_suite(&self, suite: &Suite, lower_bound: u64) {
        self.observer.improved(suite);
        let rows = suite.row_count() as u64;
        let mut state = self.state();
        let Progress { best_rows, improvements, .. } = &mut state.progress;
        *best_rows = Some(rows);
        if improvements.len() == MOST_IMPROVEMENTS {
            *improvements = improvements.iter().step_by(2).copied().collect();
        }
        if improvements.last().is_none_or(|last| rows < last.rows) {
            improvements.push(Improvement { elapsed_s: seconds(self.elapsed()), rows });
        }
        state.progress.lower_bound = Some(lower_bound);
        if let Some(stage) = state.progress.stages.last_mut() {
            stage.rows = rows;
            stage.best_rows = Some(rows);
        }
        self.report(&mut state);
    }

    pub fn snapshot(&self) -> Progress {
        self.state().progress.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Brings the times and estimates up to date, and gives the progress to the observer.
    fn report(&self, state: &mut State) {
        let age_s = seconds(self.elapsed());
        let stage_s = seconds(state.stage_started.elapsed());
        let estimate = self.estimate_share(state.work, age_s, stage_s);
        if let Some(stage) = state.progress.stages.last_mut() {
            stage.elapsed_s = stage_s;
            stage.done = stage.done.max(estimate.map_or(0.0, thousandths));
            // The time left is worked out from the share before it was rounded.
            let share = estimate.map_or(stage.done, |estimate| estimate.max(stage.done));
            let remaining_s =
                state.ahead.and_then(|ahead| ahead.remaining_s(age_s, stage_s, share));
            let until_timeout_s = (self.timeout_s.load(Ordering::Relaxed) as f64 - age_s).max(0.0);
            state.progress.remaining_s =
                remaining_s.map(|seconds| (seconds.min(until_timeout_s) * 10.0).round() / 10.0);
        }
        state.progress.elapsed_s = age_s;
        state.last_report = Instant::now();
        self.observer.progress(&state.progress);
    }

    /// Estimates the share of the stage that is done: by the clock if it runs until a set time, or
    /// else by its counted work, if it has any.
    fn estimate_share(&self, work: Option<CountedWork>, age_s: f64, stage_s: f64) -> Option<f64> {
        let share = match self.pause_at_ns.load(Ordering::Relaxed) {
            PAUSE_NOW | PAUSE_NEVER => {
                let work = work?;
                work.done as f64 / work.total.max(1) as f64
            }
            end_ns => {
                let whole_stage_s = stage_s + end_ns as f64 / 1e9 - age_s;
                stage_s / whole_stage_s.max(1e-9)
            }
        };
        Some(share.min(LARGEST_ESTIMATED_SHARE))
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

/// Rounds a share down to three decimals.
fn thousandths(share: f64) -> f64 {
    (share * 1000.0).floor() / 1000.0
}

#[cfg(test)]
impl Control<'static> {
    /// Makes a control that has no observer and no timeout.
    pub fn unobserved() -> Self {
        Self::new(&(), u64::MAX, VectorPath::new())
    }
}
