//! Limits how much computing requests may do at once.
//!
//! Each kind of work has a gate of its own, so that an hour's check holds up no submission.

use std::sync::Arc;

use tokio::sync::Semaphore;

/// The requests that may wait at one gate. Each holds its body in memory.
const MOST_WAITING: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Work {
    Reading,
    Estimating,
    Locating,
    Screening,
    Verifying,
    Exporting,
    Recording,
}

/// The number of variants of [`Work`].
const KINDS_OF_WORK: usize = 7;

pub(super) struct Gate {
    /// A permit for each request that may compute.
    pub running: Arc<Semaphore>,
    /// A permit for each request that may compute or wait. Any further one is turned away.
    pub admitted: Semaphore,
}

pub(super) struct Gates([Gate; KINDS_OF_WORK]);

impl Gates {
    pub fn new(most_running: usize) -> Self {
        Self(std::array::from_fn(|_| Gate {
            running: Arc::new(Semaphore::new(most_running)),
            admitted: Semaphore::new(most_running + MOST_WAITING),
        }))
    }

    pub fn gate_for(&self, kind: Work) -> &Gate {
        &self.0[kind as usize]
    }
}
