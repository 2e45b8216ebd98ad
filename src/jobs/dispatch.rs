//! Starts jobs, and thoughts about hunts, while this process has room for them.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tracing::{Instrument, info_span};

use super::hunt_worker::think_through;
use super::queue::Queue;
use super::seats::{Capacity, Seats};
use super::shift::Shift;
use super::worker::see_through;

/// How long it rests when there is nothing to start, in case a wake-up was lost.
const REST: Duration = Duration::from_secs(1);

/// Runs jobs until the queue shuts down, and then until they have been given back.
pub(crate) async fn dispatch(queue: Arc<Queue>, capacity: Capacity) {
    let seats = Arc::new(Seats::new(capacity));
    let mut running = JoinSet::new();
    while !queue.shutdown.is_cancelled() {
        match seats.claim(&queue).await {
            Ok(Some((claim, terms, seat))) => {
                let (id, attempt) = (claim.id.clone(), claim.attempt);
                let shift = Shift::begin(Arc::clone(&queue), claim);
                match terms {
                    None => running.spawn(see_through(shift, seat).instrument(info_span!(
                        "job",
                        job = id,
                        attempt
                    ))),
                    Some(terms) => running.spawn(
                        think_through(shift, terms, seat).instrument(info_span!("hunt", hunt = id)),
                    ),
                };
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
