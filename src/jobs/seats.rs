//! Shares workers and memory among the jobs of one process.
//!
//! Most workers take jobs in the order they came, as far as the memory budget allows. A *quick*
//! worker takes only small jobs, so those never wait for a long one. A hunt that has outcomes to
//! think about counts as a job.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::queue::Queue;
use super::store::{Claim, Terms, Wanted};

/// How much one process may run at once.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Capacity {
    pub workers: usize,
    pub quick_workers: usize,
    pub memory_bytes: u64,
    /// How long a job may keep a quick worker.
    pub quick_time: Duration,
}

pub(super) struct Seats {
    capacity: Capacity,
    workers: Arc<Semaphore>,
    quick_workers: Arc<Semaphore>,
    reserved_bytes: AtomicU64,
}

/// A running job's worker and its share of the memory, which are free again once this is dropped.
pub(super) struct Seat {
    seats: Arc<Seats>,
    _worker: OwnedSemaphorePermit,
    /// `None` with a quick worker, whose small jobs are outside the budget.
    bytes: Option<u64>,
}

impl Seats {
    pub fn new(capacity: Capacity) -> Self {
        Self {
            capacity,
            workers: Arc::new(Semaphore::new(capacity.workers)),
            quick_workers: Arc::new(Semaphore::new(capacity.quick_workers)),
            reserved_bytes: AtomicU64::new(0),
        }
    }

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
        Seat { seats: Arc::clone(self), _worker: worker, bytes }
    }

    /// The job or the hunt that has waited longest, of those that there is a worker for.
    pub async fn claim(
        self: &Arc<Self>,
        queue: &Queue,
    ) -> Result<Option<(Claim, Option<Terms>, Seat)>, sqlx::Error> {
        let Queue { store, settings, .. } = queue;
        let next = Wanted::Next { free_bytes: self.free_bytes() };
        for (workers, wanted) in [(&self.workers, next), (&self.quick_workers, Wanted::Small)] {
            let Ok(worker) = Arc::clone(workers).try_acquire_owned() else { continue };
            let claimed = match store.claim_hunt(wanted, settings.lease).await? {
                Some((claim, terms)) => Some((claim, Some(terms))),
                None => store.claim(wanted, settings.lease).await?.map(|claim| (claim, None)),
            };
            if let Some((claim, terms)) = claimed {
                let is_quick = matches!(wanted, Wanted::Small);
                let seat = self.seat(worker, (!is_quick).then_some(&claim));
                return Ok(Some((claim, terms, seat)));
            }
        }
        Ok(None)
    }
}

impl Seat {
    /// Whether a job of this age may go on. One that has had a quick worker for too long moves to
    /// another if one is free.
    pub fn may_stay(&mut self, claim: &Claim, age: Duration) -> bool {
        if self.bytes.is_some() || age < self.seats.capacity.quick_time {
            return true;
        }
        let worker = Arc::clone(&self.seats.workers).try_acquire_owned().ok();
        let worker = worker.filter(|_| claim.memory_bytes < self.seats.free_bytes());
        worker.map(|worker| *self = self.seats.seat(worker, Some(claim))).is_some()
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.seats.reserved_bytes.fetch_sub(self.bytes.unwrap_or(0), Ordering::Relaxed);
    }
}
