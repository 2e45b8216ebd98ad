//! The handle through which running code reports progress and learns that it must stop.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::progress::{Observer, Progress, Stage};

const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// The instruction set that the vector kernels run on.
pub(crate) type VectorPath = fearless_simd::Level;

#[derive(Debug, Clone, Copy)]
pub(crate) enum StageKind {
    CoveringArray,
    RowSets,
    Partition,
    NonLocatingPairs,
    RandomRows,
    Genetic,
    Verification,
}

impl StageKind {
    fn name_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::CoveringArray => ("covering_array", "FS1: covering array"),
            Self::RowSets => ("row_sets", "FS2: row sets"),
            Self::Partition => ("partition", "FS3: partition by size"),
            Self::NonLocatingPairs => ("non_locating_pairs", "FS4: non-locating pairs"),
            Self::RandomRows => ("random_rows", "Random rows"),
            Self::Genetic => ("genetic", "Stage 2: genetic algorithm"),
            Self::Verification => ("verification", "Final check"),
        }
    }
}

/// Shared by all threads of one run. Every long loop calls [`check`](Self::check), or a method
/// that does, after at most a few milliseconds of work.
pub(crate) struct Control<'a> {
    pub vector_path: VectorPath,
    observer: &'a dyn Observer,
    started: Instant,
    timeout_s: u64,
    state: Mutex<State>,
}

struct State {
    progress: Progress,
    stage_started: Instant,
    reported: Instant,
    /// The share of the stage that [`Control::advance`] moves through.
    span: Range<f64>,
}

impl<'a> Control<'a> {
    pub fn new(observer: &'a dyn Observer, timeout_s: u64, vector_path: VectorPath) -> Self {
        let now = Instant::now();
        let state = State {
            progress: Progress::default(),
            stage_started: now,
            reported: now,
            span: 0.0..1.0,
        };
        Self { vector_path, observer, started: now, timeout_s, state: Mutex::new(state) }
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.observer.should_stop() {
            Err(Error::Stopped)
        } else if self.started.elapsed().as_secs() >= self.timeout_s {
            Err(Error::TimedOut(self.timeout_s))
        } else {
            Ok(())
        }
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
        state.progress.stage = name.to_owned();
        state.progress.stages.push(Stage {
            name: name.to_owned(),
            title: title.to_owned(),
            rows: rows as u64,
            ..Stage::default()
        });
        self.report(&mut state);
        drop(state);

        let outcome = self.check().and_then(|()| work());

        let mut state = self.state();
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
        self.update(|stage| stage.done = (share * 1000.0).floor() / 1000.0)
    }

    /// Records a verified suite of `rows` rows.
    pub fn hold(&self, rows: usize) {
        let mut state = self.state();
        state.progress.best_rows = Some(rows as u64);
        self.report(&mut state);
    }

    pub fn snapshot(&self) -> Progress {
        self.state().progress.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, state: &mut State) {
        let seconds_since = |start: Instant| start.elapsed().as_micros() as f64 / 1e6;
        if let Some(stage) = state.progress.stages.last_mut() {
            stage.elapsed_s = seconds_since(state.stage_started);
        }
        state.progress.elapsed_s = seconds_since(self.started);
        state.reported = Instant::now();
        self.observer.progress(&state.progress);
    }
}

#[cfg(test)]
impl Control<'static> {
    pub fn unwatched() -> Self {
        Self::new(&(), u64::MAX, VectorPath::new())
    }
}
