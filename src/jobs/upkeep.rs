//! What every process does on the side: it hears of other processes' changes, takes jobs from
//! workers that have gone, and expires old jobs.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::queue::Queue;

const REAP_INTERVAL: Duration = Duration::from_secs(1);
const EXPIRY_INTERVAL: Duration = Duration::from_secs(600);
const REST: Duration = Duration::from_secs(1);

/// Runs until the queue shuts down.
pub(crate) async fn upkeep(queue: Arc<Queue>) {
    queue
        .shutdown
        .run_until_cancelled(async {
            tokio::join!(listen(&queue), reap(&queue), expire(&queue), std::future::pending::<()>())
        })
        .await;
}

/// A change that is missed here is only noticed later, since everything also polls.
async fn listen(queue: &Queue) {
    loop {
        let error = match queue.store.listen().await {
            Ok(None) => return,
            Ok(Some(mut listener)) => loop {
                match listener.recv().await {
                    Ok(change) => queue.changed_elsewhere(change.payload()),
                    Err(error) => break error,
                }
            },
            Err(error) => error,
        };
        tracing::warn!(%error, "cannot listen for changes");
        sleep(REST).await;
    }
}

/// A store that is not shared loses a worker only with its whole process, and is reaped at the start.
async fn reap(queue: &Queue) {
    let mut reachable_since = Instant::now();
    while queue.store.is_shared() {
        sleep(REAP_INTERVAL).await;
        // After an outage every lease has run out, so the workers first get the time to renew them.
        let outcome = match queue.store.check_readable().await {
            Ok(()) if reachable_since.elapsed() < queue.settings.lease => Ok(()),
            Ok(()) => queue.reap(Duration::ZERO).await,
            Err(error) => Err(error),
        };
        if let Err(error) = outcome {
            tracing::warn!(%error, "cannot look for lost jobs");
            reachable_since = Instant::now();
        }
    }
}

async fn expire(queue: &Queue) {
    let Some(age) = queue.settings.keep_for else { return };
    loop {
        match queue.store.expire(age).await {
            Ok(0) => {}
            Ok(jobs) => tracing::info!(jobs, "expired"),
            Err(error) => tracing::warn!(%error, "cannot expire jobs"),
        }
        sleep(age.clamp(REST, EXPIRY_INTERVAL)).await;
    }
}
