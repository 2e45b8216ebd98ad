//! The handle through which running code reports progress and learns that it must stop.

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

const REPORT_INTERVAL: Duration = Duration::from_millis(50);
const MOST_IMPROVEMENTS: usize = 48;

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

/// Shared by all threads of one run. Every long loop calls [`check`](Self::check), or a method
/// that does, after at most a few milliseconds of work.
pub(crate) struct Control<'a> {
    pub vector_path: VectorPath,
    observer: &'a dyn Observer,
    started: Instant,
    /// The running time of earlier runs that this one goes on from.
    head_start: Duration,
    timeout_s: AtomicU64,
    /// When the work inside [`until`](Self::until) must end, in nanoseconds since the start.
    pause_at: AtomicU64,
    state: Mutex<State>,
}

struct State {
    progress: Progress,
    stage_started: Instant,
    reported: Instant,
    /// The share of the stage that [`Control::advance`] moves through.
    span: Range<f64>,
    /// In a stage that is measured in counted work: what is done, and all.
    work: Option<(u64, u64)>,
    ahead: Option<WorkAhead>,
}

impl<'a> Control<'a> {
    pub fn new(observer: &'a dyn Observer, timeout_s: u64, vector_path: VectorPath) -> Self {
        let now = Instant::now();
        let state = State {
            progress: Progress::default(),
            stage_started: now,
            reported: now,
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
            pause_at: AtomicU64::new(u64::MAX),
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

    pub fn check(&self) -> Result<(), Error> {
        let (elapsed, timeout_s) = (self.elapsed(), self.timeout_s.load(Ordering::Relaxed));
        if elapsed.as_secs() >= timeout_s {
            Err(Error::TimedOut(timeout_s))
        } else if self.observer.should_stop()
            || elapsed.as_nanos() >= self.pause_at.load(Ordering::Relaxed).into()
        {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }

    /// Runs `work`, and breaks it off without an error once the run is `time` old.
    pub fn until(
        &self,
        time: Duration,
        work: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.pause_at.store(time.as_nanos() as u64, Ordering::Relaxed);
        let outcome = work();
        self.pause_at.store(u64::MAX, Ordering::Relaxed);
        match outcome {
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
        self.pause_at.store(0, Ordering::Relaxed);
    }

    /// Runs `work` under a control that stops with this one, but whose stages are not reported.
    pub fn aside<T>(&self, work: impl FnOnce(&Control) -> Result<T, Error>) -> Result<T, Error> {
        struct Follower<'a>(&'a Control<'a>);
        impl Observer for Follower<'_> {
            fn should_stop(&self) -> bool {
                self.0.update(|_| ()).is_err()
            }
        }
        work(&Control::new(&Follower(self), u64::MAX, self.vector_path))
            .or_else(|error| self.check().and(Err(error)))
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
        (state.span, state.work) = (0.0..1.0, None);
        state.progress.stage = name.to_owned();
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
        if let (Ok(_), Some(stage)) = (&outcome, state.progress.stages.last_mut()) {
            stage.done = 1.0;
        }
        self.report(&mut state);
        outcome
    }

    /// Changes the figures of the current stage.
    pub fn update(&self, change: impl FnOnce(&mut Stage)) -> Result<(), Error> {
        let mut state = self.state();
        if let Some(stage) = state.progress.stages.last_mut() {
            change(stage);
        }
        if state.reported.elapsed() >= REPORT_INTERVAL {
            self.report(&mut state);
        }
        drop(state);
        self.check()
    }

    /// Says which share of the stage the next step is, for a stage made of several.
    pub fn narrow(&self, span: Range<f64>) {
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
        self.state().work = Some((done, total));
        self.update(|_| ())
    }

    /// Adds to that, from within a long step.
    pub fn worked(&self, work: u64) -> Result<(), Error> {
        self.state().work.iter_mut().for_each(|(done, _)| *done += work);
        self.update(|_| ())
    }

    /// Says what follows the stages from now on, if that is known.
    pub fn foresee(&self, ahead: Option<WorkAhead>) {
        self.state().ahead = ahead;
    }

    /// Announces a verified suite. The observer has it before any progress shows its size.
    pub fn hold(&self, suite: &Suite, lower_bound: u64) {
        self.observer.improved(suite);
        let (rows, mut state) = (suite.row_count() as u64, self.state());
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
            (stage.rows, stage.best_rows) = (rows, Some(rows));
        }
        self.report(&mut state);
    }

    pub fn snapshot(&self) -> Progress {
        self.state().progress.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn report(&self, state: &mut State) {
        let (age_s, stage_s) = (seconds(self.elapsed()), seconds(state.stage_started.elapsed()));
        let share = match self.pause_at.load(Ordering::Relaxed) {
            0 | u64::MAX => state.work.map(|(done, total)| done as f64 / total.max(1) as f64),
            end => Some(stage_s / (stage_s + end as f64 / 1e9 - age_s).max(1e-9)),
        };
        if let Some(stage) = state.progress.stages.last_mut() {
            stage.elapsed_s = stage_s;
            stage.done = stage.done.max(share.map_or(0.0, |share| thousandths(share.min(0.999))));
            let share = share.map_or(stage.done, |share| share.min(0.999).max(stage.done));
            let remaining = state.ahead.and_then(|ahead| ahead.remaining_s(age_s, stage_s, share));
            let most = (self.timeout_s.load(Ordering::Relaxed) as f64 - age_s).max(0.0);
            state.progress.remaining_s =
                remaining.map(|seconds| (seconds.min(most) * 10.0).round() / 10.0);
        }
        state.progress.elapsed_s = age_s;
        state.reported = Instant::now();
        self.observer.progress(&state.progress);
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn thousandths(share: f64) -> f64 {
    (share * 1000.0).floor() / 1000.0
}

#[cfg(test)]
impl Control<'static> {
    pub fn unobserved() -> Self {
        Self::new(&(), u64::MAX, VectorPath::new())
    }
}
