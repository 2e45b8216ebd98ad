//! Starts jobs and steps of hunts while this process has a free worker for them.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tracing::{Instrument, info_span};

use super::hunt_worker::run_hunt_step;
use super::job_worker::run_job;
use super::queue::Queue;
use super::slots::{Capacity, WorkerPool};
use super::store::Wanted;
use super::task::Task;

/// How often an idle dispatcher looks for work, in case a wake-up was lost.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// Runs tasks until the queue shuts down, and then waits until they have been given back.
pub(crate) async fn dispatch(queue: Arc<Queue>, capacity: Capacity) {
    let pool = Arc::new(WorkerPool::new(capacity));
    let mut running = JoinSet::new();
    while !queue.shutdown.is_cancelled() {
        match start_next(&queue, &pool, &mut running).await {
            Ok(true) => continue,
            Ok(false) => {}
            Err(error) => tracing::error!(%error, "cannot claim a job"),
        }
        // A wake-up that came while the store was being searched is kept for this wait.
        tokio::select! {
            () = queue.wake.notified() => {}
            Some(ended) = running.join_next() => {
                if let Err(panic) = ended {
                    std::panic::resume_unwind(panic.into_panic());
                }
            }
            () = tokio::time::sleep(POLL_INTERVAL) => {}
            () = queue.shutdown.cancelled() => {}
        }
    }
    while running.join_next().await.is_some() {}
}

/// Starts the job or the hunt that has waited longest, of those that there is a worker for.
/// Returns whether there was one.
async fn start_next(
    queue: &Arc<Queue>,
    pool: &Arc<WorkerPool>,
    running: &mut JoinSet<()>,
) -> Result<bool, sqlx::Error> {
    let lease = queue.settings.lease;
    for wanted in [Wanted::Next { free_bytes: pool.free_bytes() }, Wanted::Small] {
        let Some(worker) = pool.free_worker(wanted) else { continue };
        // Hunts come first, because the store gives out none while an older job waits.
        if let Some((claim, input)) = queue.store.claim_hunt_step(wanted, lease).await? {
            let span = info_span!("hunt", hunt = claim.id);
            let slot = pool.occupy(worker, claim.memory_bytes);
            let task = Task::begin(Arc::clone(queue), claim, slot);
            running.spawn(run_hunt_step(task, input).instrument(span));
            return Ok(true);
        }
        if let Some(claim) = queue.store.claim_job(wanted, lease).await? {
            let span = info_span!("job", job = claim.id, attempt = claim.attempt);
            let slot = pool.occupy(worker, claim.memory_bytes);
            let task = Task::begin(Arc::clone(queue), claim, slot);
            running.spawn(run_job(task).instrument(span));
            return Ok(true);
        }
    }
    Ok(false)
}
