//! Shares workers and memory among the tasks of one process.
//!
//! A *regular* worker takes tasks in the order they came, as far as the memory budget allows. A
//! *quick* worker takes only small tasks, so those never wait for a long one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::store::Wanted;

/// How much one process may run at once.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Capacity {
    pub workers: usize,
    pub quick_workers: usize,
    pub memory_bytes: u64,
    /// How long a task may keep a quick worker.
    pub quick_time: Duration,
}

/// The workers and the memory budget of this process.
pub(super) struct WorkerPool {
    capacity: Capacity,
    regular_workers: Arc<Semaphore>,
    quick_workers: Arc<Semaphore>,
    /// The memory that the tasks of the regular workers are expected to need.
    reserved_bytes: AtomicU64,
}

/// A worker that has been taken from the pool. It goes back when this is dropped.
pub(super) struct Worker {
    is_quick: bool,
    _permit: OwnedSemaphorePermit,
}

/// A running task's worker and its share of the memory. Both are free again once this is dropped.
pub(super) struct WorkerSlot {
    pool: Arc<WorkerPool>,
    worker: Worker,
    /// This is 0 with a quick worker, whose small tasks are outside the budget.
    reserved_bytes: u64,
}

impl WorkerPool {
    pub fn new(capacity: Capacity) -> Self {
        Self {
            capacity,
            regular_workers: Arc::new(Semaphore::new(capacity.workers)),
            quick_workers: Arc::new(Semaphore::new(capacity.quick_workers)),
            reserved_bytes: AtomicU64::new(0),
        }
    }

    /// The memory that is left for another task. While nothing runs there is no limit: a job that
    /// needs more than the whole budget has been accepted, and so is run alone.
    pub fn free_bytes(&self) -> u64 {
        match self.reserved_bytes.load(Ordering::Relaxed) {
            0 => u64::MAX,
            reserved => self.capacity.memory_bytes.saturating_sub(reserved),
        }
    }

    /// Takes a worker of the kind that runs the `wanted` tasks, if one is free.
    pub fn free_worker(&self, wanted: Wanted) -> Option<Worker> {
        let is_quick = matches!(wanted, Wanted::Small);
        let workers = if is_quick { &self.quick_workers } else { &self.regular_workers };
        let permit = Arc::clone(workers).try_acquire_owned().ok()?;
        Some(Worker { is_quick, _permit: permit })
    }

    /// Gives `worker` to a task that is expected to need `memory_bytes`.
    pub fn occupy(self: &Arc<Self>, worker: Worker, memory_bytes: u64) -> WorkerSlot {
        let reserved_bytes =
            if worker.is_quick { 0 } else { memory_bytes.clamp(1, self.capacity.memory_bytes) };
        self.reserved_bytes.fetch_add(reserved_bytes, Ordering::Relaxed);
        WorkerSlot { pool: Arc::clone(self), worker, reserved_bytes }
    }
}

impl WorkerSlot {
    /// Whether a task of this age has had a quick worker for too long.
    pub fn is_overdue(&self, age: Duration) -> bool {
        self.worker.is_quick && age >= self.pool.capacity.quick_time
    }

    /// Changes to a regular worker, if one is free and the memory suffices. Returns whether it did.
    pub fn move_to_regular_worker(&mut self, memory_bytes: u64) -> bool {
        let free_bytes = self.pool.free_bytes();
        match self.pool.free_worker(Wanted::Next { free_bytes }) {
            Some(worker) if memory_bytes < free_bytes => {
                *self = self.pool.occupy(worker, memory_bytes);
                true
            }
            _ => false,
        }
    }
}

impl Drop for WorkerSlot {
    fn drop(&mut self) {
        self.pool.reserved_bytes.fetch_sub(self.reserved_bytes, Ordering::Relaxed);
    }
}
