//! A worker: it claims a job, runs it on a blocking thread, and stores how it ended.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::Queue;
use super::job::Status;
use super::store::{Claim, Ending};
use crate::construct::StoppedBy;
use crate::error::Error;
use crate::lock::lock;
use crate::model::{Choice, Request, Suite};
use crate::progress::{Observer, Progress};
use crate::runner::{Outcome, Runner};

/// How often a running job saves its progress, and learns of a cancellation that it was not told of.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// How long a worker rests when it finds no job, or when the database fails.
const REST: Duration = Duration::from_secs(1);

/// The link between a blocking thread and the async side. Such a thread cannot be aborted, so it
/// polls a flag.
#[derive(Default)]
pub(crate) struct Run {
    stop: AtomicBool,
    progress: Mutex<Option<Progress>>,
    best: Mutex<Option<Arc<Suite>>>,
}

impl Run {
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub(super) fn best(&self) -> Option<Arc<Suite>> {
        lock(&self.best).clone()
    }

    pub(super) fn latest(&self) -> Option<Progress> {
        lock(&self.progress).clone()
    }
}

impl Observer for Run {
    fn progress(&self, progress: &Progress) {
        *lock(&self.progress) = Some(progress.clone());
    }

    fn improved(&self, suite: &Suite) {
        *lock(&self.best) = Some(Arc::new(suite.clone()));
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// Runs jobs, one at a time, until the queue shuts down.
pub(crate) async fn work(queue: Arc<Queue>) {
    while !queue.shutdown.is_cancelled() {
        // Armed before the search, so that a job submitted during it still wakes a worker.
        let mut submitted = std::pin::pin!(queue.submitted.notified());
        submitted.as_mut().enable();
        match queue.store.claim().await {
            Ok(Some(claim)) => {
                let run = Arc::new(Run::default());
                queue.runs().insert(claim.id.clone(), Arc::clone(&run));
                queue.announce(&claim.id);
                see_through(&queue, &claim, &run).await;
                queue.runs().remove(&claim.id);
                queue.announce(&claim.id);
                continue;
            }
            Ok(None) => {}
            Err(error) => tracing::error!(%error, "cannot claim a job"),
        }
        queue.shutdown.run_until_cancelled(tokio::time::timeout(REST, submitted)).await;
    }
}

async fn see_through(queue: &Queue, claim: &Claim, run: &Arc<Run>) {
    tracing::info!(job = claim.id, "started");
    let built = build(queue, claim, run).await;
    let stopped = match &built {
        Ok(outcome) => outcome.summary.stopped_by == StoppedBy::Cancelled,
        Err(error) => *error == Error::Stopped,
    };
    let (status, outcome, error) = match built {
        // It stays marked as running, and the next start queues it again.
        _ if stopped && queue.shutdown.is_cancelled() => return,
        built if stopped => (Status::Cancelled, built.ok(), None),
        Ok(outcome) => (Status::Succeeded, Some(outcome), None),
        Err(error @ Error::TimedOut(_)) => (Status::TimedOut, None, Some(error.into())),
        Err(error) => (Status::Failed, None, Some(error.into())),
    };
    let progress = run.latest().map(|progress| Progress { remaining_s: None, ..progress });
    let ending = Ending { status, progress, outcome, error };
    // The result may be an hour's work, so it is kept until the database takes it.
    while let Err(error) = queue.store.finish(claim, &ending).await {
        tracing::error!(job = claim.id, %error, "cannot store the result; trying again");
        if queue.shutdown.run_until_cancelled(tokio::time::sleep(REST)).await.is_none() {
            return;
        }
    }
    tracing::info!(job = claim.id, status = status.word(), "ended");
}

async fn build(queue: &Queue, claim: &Claim, run: &Arc<Run>) -> Result<Outcome, Error> {
    let (request, threads, observer) = (claim.request.clone(), queue.threads, Arc::clone(run));
    let mut task = tokio::task::spawn_blocking(move || {
        Runner::new().threads(threads).observer(&*observer).generate(&Request::from_json(request)?)
    });
    loop {
        tokio::select! {
            joined = &mut task => {
                return joined.unwrap_or_else(|panic| Err(Error::Internal(panic.to_string())));
            }
            () = queue.shutdown.cancelled(), if !run.should_stop() => run.stop(),
            () = tokio::time::sleep(HEARTBEAT) => {
                match queue.store.heartbeat(claim, run.latest().as_ref()).await {
                    Ok(true) => {}
                    Ok(false) => run.stop(),
                    Err(error) => tracing::warn!(job = claim.id, %error, "cannot save progress"),
                }
            }
        }
    }
}
