//! The turns that each kind of work has within requests.

use std::sync::Arc;

use tokio::sync::Semaphore;

/// The requests that may wait at one gate. Each holds its body.
const MOST_WAITING: usize = 256;

/// Each kind of work has its own turns, so that an hour's check holds up no submission.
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

pub(super) struct Gate {
    pub turns: Arc<Semaphore>,
    pub places: Semaphore,
}

pub(super) struct Gates(pub [Gate; 7]);

impl Gates {
    pub fn new(turns: usize) -> Self {
        Self([(); 7].map(|()| Gate {
            turns: Arc::new(Semaphore::new(turns)),
            places: Semaphore::new(turns + MOST_WAITING),
        }))
    }
}
