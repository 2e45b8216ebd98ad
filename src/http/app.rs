//! What every route shares.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::gates::Gates;
use super::metrics::Metrics;
use crate::jobs::Queue;

/// Event streams and waits, which leave the other connections for everything else.
pub(super) const MOST_STREAMS: usize = 600;

#[derive(Clone)]
pub(super) struct App {
    pub queue: Arc<Queue>,
    pub gates: Arc<Gates>,
    pub streams: Arc<Semaphore>,
    pub body_bytes: Arc<Semaphore>,
    pub patience: Duration,
    pub metrics: Arc<Metrics>,
}
