//! What a worker does for a job and for a step of a hunt alike: it computes on a thread, renews the
//! lease meanwhile, and gives the task back to the queue if it cannot finish.

use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::handle::TaskHandle;
use super::queue::Queue;
use super::slots::WorkerSlot;
use super::store::{Claim, ReleaseReason, suite_statements};
use super::threads::{Niceness, on_low_priority_thread};
use crate::control::{Observer, Progress};
use crate::error::Error;

/// How often the lease is renewed, and the progress saved.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// How long a shutdown waits for the thread. Reading a request cannot be broken off.
const STOP_TIME: Duration = Duration::from_secs(1);
/// How long a worker waits before it tries a failed database again.
const RETRY_DELAY: Duration = Duration::from_secs(1);
/// An overdue task is stopped once it has found no regular worker at this many heartbeats. One is
/// not enough, because the dispatcher holds a free worker for a moment as it looks for work.
const MOST_FAILED_MOVES: u32 = 2;

/// A claim that this process is working on. The queue has its handle until it is dropped.
pub(super) struct Task {
    pub queue: Arc<Queue>,
    pub claim: Claim,
    pub handle: Arc<TaskHandle>,
    slot: WorkerSlot,
    /// How often the task has failed to move from a quick worker to a regular one.
    failed_moves: u32,
    /// The size of the suite that this task has saved, if any.
    saved_rows: Option<usize>,
}

impl Task {
    pub fn begin(queue: Arc<Queue>, claim: Claim, slot: WorkerSlot) -> Self {
        let handle = Arc::new(TaskHandle::default());
        queue.handles().insert(claim.id.clone(), Arc::clone(&handle));
        queue.announce(&claim.id);
        Self { queue, claim, handle, slot, failed_moves: 0, saved_rows: None }
    }

    /// Runs `work` on a thread, and renews the lease until it ends. The work is asked to stop if it
    /// is no longer wanted, if it keeps a quick worker for too long, or if the process shuts down.
    pub async fn compute<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&TaskHandle) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let niceness = if self.claim.small { Niceness::Brief } else { Niceness::Long };
        let thread_handle = Arc::clone(&self.handle);
        let mut thread = pin!(on_low_priority_thread(niceness, move || work(&thread_handle)));

        let handle = Arc::clone(&self.handle);
        let shutdown = self.queue.shutdown.clone();
        let mut shutdown_deadline = pin!(async {
            shutdown.cancelled().await;
            handle.stop();
            tokio::time::sleep(STOP_TIME).await;
        });

        let started = Instant::now();
        loop {
            tokio::select! {
                outcome = &mut thread => return outcome,
                () = &mut shutdown_deadline => return Err(Error::Stopped),
                _ = tokio::time::timeout(HEARTBEAT, handle.heartbeat_now.notified()) => {
                    self.heartbeat(started.elapsed()).await;
                }
            }
        }
    }

    async fn heartbeat(&mut self, age: Duration) {
        let has_slot =
            !self.slot.is_overdue(age) || self.slot.move_to_regular_worker(self.claim.memory_bytes);
        if !self.has_overstayed() {
            self.failed_moves = if has_slot { 0 } else { self.failed_moves + 1 };
        }
        let is_wanted = self.renew_lease().await;
        if !is_wanted || self.has_overstayed() {
            self.handle.stop();
        }
    }

    /// Whether the task was stopped for keeping a quick worker too long.
    pub fn has_overstayed(&self) -> bool {
        self.failed_moves >= MOST_FAILED_MOVES
    }

    /// Renews the lease, and saves the progress and any better suite. Only a job has suites.
    /// Returns whether the task is still wanted. While the database is away, it is taken to be.
    pub async fn renew_lease(&mut self) -> bool {
        // The progress is read first, so that it never tells of a suite that is not saved.
        let progress = self.progress();
        let best = self.handle.best();
        let unsaved = best.filter(|best| Some(best.suite.row_count()) != self.saved_rows);

        let lease = self.queue.settings.lease;
        let renewal = async {
            let saving = match &unsaved {
                Some(best) => suite_statements(&self.claim.id, &best.suite, &best.summary)?,
                None => Vec::new(),
            };
            self.queue.store.renew(&self.claim, lease, progress.as_ref(), saving).await
        };
        // A renewal that hangs is given up in time to try another connection within the lease. But
        // a large suite may really take that long to write.
        let time_limit = if unsaved.is_some() { Duration::MAX } else { lease / 3 };
        let answer = tokio::time::timeout(time_limit, renewal).await;
        match answer.unwrap_or(Err(sqlx::Error::PoolTimedOut)) {
            Ok(is_wanted) => {
                if let Some(best) = unsaved {
                    self.saved_rows = Some(best.suite.row_count());
                }
                is_wanted
            }
            Err(error) => {
                tracing::warn!(%error, "cannot save progress");
                true
            }
        }
    }

    /// Gives the task back to the queue. Returns whether the database took that.
    pub async fn release(&self) -> bool {
        let reason = if self.has_overstayed() {
            ReleaseReason::Overstayed
        } else {
            ReleaseReason::Interrupted
        };
        self.retry(|| self.queue.store.release(&self.claim, reason)).await.is_some()
    }

    /// The latest progress. A task that is stopping has no estimate of its remaining time.
    pub fn progress(&self) -> Option<Progress> {
        let mut progress = self.handle.latest_progress()?;
        if self.handle.should_stop() {
            progress.remaining_s = None;
        }
        Some(progress)
    }

    /// Repeats `query` until the database answers. Returns `None` if the process stops first, or if
    /// what is stored is damaged.
    pub async fn retry<T, Query: Future<Output = Result<T, sqlx::Error>>>(
        &self,
        query: impl Fn() -> Query,
    ) -> Option<T> {
        loop {
            match query().await {
                Ok(answer) => return Some(answer),
                Err(error @ (sqlx::Error::Decode(_) | sqlx::Error::ColumnDecode { .. })) => {
                    tracing::error!(%error, "what is stored is damaged");
                    return None;
                }
                Err(error) => tracing::error!(%error, "the database failed; trying again"),
            }
            self.queue.shutdown.run_until_cancelled(tokio::time::sleep(RETRY_DELAY)).await?;
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        // It is not removed by id, since a later attempt may have taken its place already.
        self.queue.handles().retain(|_, handle| !Arc::ptr_eq(handle, &self.handle));
        self.queue.announce(&self.claim.id);
    }
}
