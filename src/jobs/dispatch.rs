//! Starts jobs while this process has room for them.
//!
//! Most workers take jobs in the order they came, as far as the memory budget allows. A *quick*
//! worker takes only small jobs, so those never wait for a long one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinSet;
use tracing::Instrument;

use super::store::{Claim, Wanted};
use super::{Queue, worker};

/// How long it rests when there is nothing to start, in case a wake-up was lost.
const REST: Duration = Duration::from_secs(1);

/// How much one process may run at once.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Capacity {
    pub workers: usize,
    pub quick_workers: usize,
    pub memory_bytes: u64,
    /// How long a job may keep a quick worker.
    pub quick_time: Duration,
}

struct Room {
    capacity: Capacity,
    workers: Arc<Semaphore>,
    quick_workers: Arc<Semaphore>,
    reserved_bytes: AtomicU64,
}

/// A running job's worker and its share of the memory, which are free again once this is dropped.
pub(super) struct Seat {
    room: Arc<Room>,
    _worker: OwnedSemaphorePermit,
    /// `None` with a quick worker, whose small jobs are outside the budget.
    bytes: Option<u64>,
}

impl Room {
    /// A job that needs more than the whole budget is run alone, since it has been accepted.
    fn free_bytes(&self) -> u64 {
        match self.reserved_bytes.load(Ordering::Relaxed) {
            0 => u64::MAX,
            reserved => self.capacity.memory_bytes.saturating_sub(reserved),
        }
    }

    fn seat(self: &Arc<Self>, worker: OwnedSemaphorePermit, claim: Option<&Claim>) -> Seat {
        let bytes = claim.map(|claim| claim.memory_bytes.clamp(1, self.capacity.memory_bytes));
        self.reserved_bytes.fetch_add(bytes.unwrap_or(0), Ordering::Relaxed);
        Seat { room: Arc::clone(self), _worker: worker, bytes }
    }

    async fn claim(self: &Arc<Self>, queue: &Queue) -> Result<Option<(Claim, Seat)>, sqlx::Error> {
        let lease = queue.settings.lease;
        if let Ok(worker) = Arc::clone(&self.workers).try_acquire_owned()
            && let Some(claim) =
                queue.store.claim(Wanted::Next { free_bytes: self.free_bytes() }, lease).await?
        {
            let seat = self.seat(worker, Some(&claim));
            return Ok(Some((claim, seat)));
        }
        let Ok(worker) = Arc::clone(&self.quick_workers).try_acquire_owned() else {
            return Ok(None);
        };
        Ok(queue
            .store
            .claim(Wanted::Small, lease)
            .await?
            .map(|claim| (claim, self.seat(worker, None))))
    }
}

impl Seat {
    /// Whether a job of this age may go on. One that has had a quick worker for too long moves to
    /// another if one is free.
    pub fn may_stay(&mut self, claim: &Claim, age: Duration) -> bool {
        if self.bytes.is_some() || age < self.room.capacity.quick_time {
            return true;
        }
        let worker = Arc::clone(&self.room.workers).try_acquire_owned().ok();
        let worker = worker.filter(|_| claim.memory_bytes < self.room.free_bytes());
        worker.map(|worker| *self = self.room.seat(worker, Some(claim))).is_some()
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.room.reserved_bytes.fetch_sub(self.bytes.unwrap_or(0), Ordering::Relaxed);
    }
}

/// Runs jobs until the queue shuts down, and then until they have been given back.
pub(crate) async fn dispatch(queue: Arc<Queue>, capacity: Capacity) {
    let room = Arc::new(Room {
        capacity,
        workers: Arc::new(Semaphore::new(capacity.workers)),
        quick_workers: Arc::new(Semaphore::new(capacity.quick_workers)),
        reserved_bytes: AtomicU64::new(0),
    });
    let mut running = JoinSet::new();
    while !queue.shutdown.is_cancelled() {
        match room.claim(&queue).await {
            Ok(Some((claim, seat))) => {
                let span = tracing::info_span!("job", job = claim.id, attempt = claim.attempt);
                running
                    .spawn(worker::see_through(Arc::clone(&queue), claim, seat).instrument(span));
                continue;
            }
            Ok(None) => {}
            Err(error) => tracing::error!(%error, "cannot claim a job"),
        }
        // A wake-up that came during the search is kept for this wait.
        tokio::select! {
            () = queue.wake.notified() => {}
            Some(ended) = running.join_next() => ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic.into_panic())),
            () = tokio::time::sleep(REST) => {}
            () = queue.shutdown.cancelled() => {}
        }
    }
    while running.join_next().await.is_some() {}
}
