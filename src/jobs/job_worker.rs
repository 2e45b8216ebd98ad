//! One attempt at a job: it builds the suite, and stores how that ended.

use super::handle::TaskHandle;
use super::job::Status;
use super::plan::fingerprint;
use super::store::{Claim, Ending};
use super::task::Task;
use crate::construct::StoppedBy;
use crate::control::Progress;
use crate::error::Error;
use crate::model::{Algorithm, Budget, Choice, Request, Spec, Suite};
use crate::runner::{Earlier, Outcome, Runner};

/// What an attempt that was broken off has saved.
struct Checkpoint {
    suite: Suite,
    progress: Progress,
}

struct Built {
    outcome: Outcome,
    /// The request's fingerprint, if running it again would give the same rows.
    fingerprint: Option<String>,
}

pub(super) async fn run_job(mut task: Task) {
    tracing::info!("started");
    let checkpoint = load_checkpoint(&task).await;
    let claim = task.claim.clone();
    let threads = task.queue.settings.threads;
    let built = task.compute(move |handle| build(&claim, checkpoint, threads, handle)).await;

    let overstayed = task.has_overstayed();
    if was_stopped(&built) && (overstayed || task.queue.shutdown.is_cancelled()) {
        // This saves the latest suite and progress for the next attempt.
        task.renew_lease().await;
        if task.release().await {
            tracing::info!(overstayed, "given back to the queue");
        }
    } else {
        finish(&task, built).await;
    }
}

async fn load_checkpoint(task: &Task) -> Option<Checkpoint> {
    let progress = task.claim.earlier_progress.clone()?;
    let suite = task.retry(|| task.queue.store.suite(&task.claim.id)).await.flatten()?;
    Some(Checkpoint { suite, progress })
}

/// A job that is bound by time goes on from its checkpoint. Any other starts afresh, and so comes
/// to the same rows as if it had never been broken off.
fn build(
    claim: &Claim,
    checkpoint: Option<Checkpoint>,
    threads: usize,
    handle: &TaskHandle,
) -> Result<Built, Error> {
    let request = Request::from_json(&claim.request)?;
    #[cfg(test)]
    assert_ne!(request.name.as_deref(), Some(super::tests::FAILURE_POINT));
    let spec = Spec::new(&request)?;
    let can_resume =
        spec.algorithm == Algorithm::Search && matches!(spec.budget, Budget::Seconds(_));
    let earlier = checkpoint.filter(|_| can_resume).map(|checkpoint| Earlier {
        rows: spec.model.narrow(&checkpoint.suite.rows),
        progress: checkpoint.progress,
    });

    let runner = Runner::new().threads(threads).observer(handle);
    let outcome = runner.resume(&spec, earlier, &|better| handle.set_best(better))?;
    let is_repeatable = matches!(
        outcome.summary.stopped_by,
        StoppedBy::Completed | StoppedBy::LowerBound | StoppedBy::Effort | StoppedBy::MaxRows
    );
    let fingerprint = if is_repeatable { fingerprint(&request, &claim.warnings) } else { None };
    Ok(Built { outcome, fingerprint })
}

fn was_stopped(built: &Result<Built, Error>) -> bool {
    match built {
        Ok(built) => built.outcome.summary.stopped_by == StoppedBy::Cancelled,
        Err(error) => *error == Error::Stopped,
    }
}

async fn finish(task: &Task, built: Result<Built, Error>) {
    let status = match &built {
        _ if was_stopped(&built) => Status::Cancelled,
        Ok(_) => Status::Succeeded,
        Err(Error::TimedOut(_)) => Status::TimedOut,
        Err(_) => Status::Failed,
    };
    // Stopping first takes the estimate of the remaining time out of the progress.
    task.handle.stop();
    let mut ending =
        Ending { status, progress: task.progress(), outcome: None, error: None, fingerprint: None };
    match built {
        Ok(built) => {
            ending.outcome = Some(built.outcome);
            ending.fingerprint = built.fingerprint;
        }
        Err(Error::Stopped) => {}
        Err(error) => ending.error = Some(error.into()),
    }

    // The result may be an hour's work, so it is kept until the database takes it.
    match task.retry(|| task.queue.store.finish_job(&task.claim, &ending)).await {
        Some(true) => tracing::info!(status = status.word(), "ended"),
        Some(false) => tracing::info!("dropped: the job was deleted, or given to another worker"),
        None => {}
    }
}
