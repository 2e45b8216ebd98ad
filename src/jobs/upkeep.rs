//! What every process does on the side: it hears of other processes' changes, takes jobs from
//! workers that have gone, and expires old jobs and hunts.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::queue::Queue;
use super::store::Table;

const REAP_INTERVAL: Duration = Duration::from_secs(1);
const EXPIRY_INTERVAL: Duration = Duration::from_mins(10);
/// However short the time that jobs are kept, they are not looked through more often than this.
const LEAST_EXPIRY_INTERVAL: Duration = Duration::from_secs(1);
const RECONNECT_DELAY: Duration = Duration::from_secs(1);

/// Runs until the queue shuts down.
pub(crate) async fn upkeep(queue: Arc<Queue>) {
    let chores = async { tokio::join!(listen(&queue), reap(&queue), expire(&queue)) };
    queue.shutdown.run_until_cancelled(chores).await;
    // A store that is not shared may have no chores at all.
    queue.shutdown.cancelled().await;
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
        sleep(RECONNECT_DELAY).await;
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
        for table in [Table::Jobs, Table::Hunts] {
            match (queue.store.expire(table, age).await, table) {
                (Ok(0), _) => {}
                (Ok(jobs), Table::Jobs) => tracing::info!(jobs, "expired"),
                (Ok(hunts), Table::Hunts) => tracing::info!(hunts, "expired"),
                (Err(error), _) => tracing::warn!(%error, "cannot expire {}", table.name()),
            }
        }
        sleep(age.clamp(LEAST_EXPIRY_INTERVAL, EXPIRY_INTERVAL)).await;
    }
}
