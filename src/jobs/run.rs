//! The link between a computing thread and the async side. Such a thread cannot be aborted, so it
//! polls a flag.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tokio::sync::Notify;

use crate::control::{Observer, Progress};
use crate::lock::lock;
use crate::model::Suite;
use crate::runner::{Outcome, Summary};

/// A suite, and the result that its job has if it is cancelled with it.
pub(super) struct Held {
    pub suite: Arc<Suite>,
    pub summary: Summary,
}

#[derive(Default)]
pub(crate) struct Run {
    stop: AtomicBool,
    progress: Mutex<Option<Progress>>,
    best: Mutex<Option<Arc<Held>>>,
    /// Has its worker look at the stored job now, and not at the next heartbeat.
    pub(super) nudge: Notify,
}

impl Run {
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub(super) fn hold(&self, Outcome { suite, summary, .. }: Outcome) {
        *lock(&self.best) = Some(Arc::new(Held { suite: Arc::new(suite), summary }));
    }

    pub(super) fn best(&self) -> Option<Arc<Held>> {
        lock(&self.best).clone()
    }

    pub(super) fn latest(&self) -> Option<Progress> {
        lock(&self.progress).clone()
    }
}

impl Observer for Run {
    fn progress(&self, progress: &Progress) {
        *lock(&self.progress) = Some(progress.clone());
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
