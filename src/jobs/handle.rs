//! The link between a computing thread and the async side.
//!
//! The thread leaves its progress and its best suite here. It cannot be aborted, so it polls a flag
//! that asks it to stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tokio::sync::Notify;

use crate::control::{Observer, Progress};
use crate::lock::lock;
use crate::model::Suite;
use crate::runner::{Outcome, Summary};

/// The best suite of a running job.
pub(super) struct BestSoFar {
    pub suite: Arc<Suite>,
    /// The result that the job has if it is cancelled with this suite.
    pub summary: Summary,
}

#[derive(Default)]
pub(crate) struct TaskHandle {
    should_stop: AtomicBool,
    progress: Mutex<Option<Progress>>,
    best: Mutex<Option<Arc<BestSoFar>>>,
    /// Brings the next heartbeat forward, so that the worker notices a change in the store at once.
    pub(super) heartbeat_now: Notify,
}

impl TaskHandle {
    /// Asks the thread to stop, and does not wait for it.
    pub fn stop(&self) {
        self.should_stop.store(true, Ordering::Relaxed);
    }

    pub(super) fn set_best(&self, outcome: Outcome) {
        let best = BestSoFar { suite: Arc::new(outcome.suite), summary: outcome.summary };
        *lock(&self.best) = Some(Arc::new(best));
    }

    pub(super) fn best(&self) -> Option<Arc<BestSoFar>> {
        lock(&self.best).clone()
    }

    pub(super) fn latest_progress(&self) -> Option<Progress> {
        lock(&self.progress).clone()
    }
}

impl Observer for TaskHandle {
    fn progress(&self, progress: &Progress) {
        *lock(&self.progress) = Some(progress.clone());
    }

    fn should_stop(&self) -> bool {
        self.should_stop.load(Ordering::Relaxed)
    }
}
