//! One run of a job: it computes on a thread, keeps its lease, and stores how it ended.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::job::Status;
use super::plan::fingerprint;
use super::queue::Queue;
use super::run::Run;
use super::seats::Seat;
use super::store::{Claim, Ending};
use super::threads::{Urgency, on_thread};
use crate::construct::StoppedBy;
use crate::control::{Observer, Progress};
use crate::error::Error;
use crate::model::{Algorithm, Budget, Choice, Request, Spec, Suite};
use crate::runner::{Earlier, Outcome, Runner};

/// How often a run renews its lease, and saves its progress and its best suite.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// How long a shutdown waits for its thread. Reading a request cannot be broken off.
const STOP_TIME: Duration = Duration::from_secs(1);
/// How long it rests when the database fails.
const REST: Duration = Duration::from_secs(1);

struct Worker {
    queue: Arc<Queue>,
    claim: Claim,
    run: Arc<Run>,
    /// The size of the suite that this run has saved.
    saved_rows: Option<usize>,
}

/// A suite, and the fingerprint of its request if that has one.
type Built = Result<(Outcome, Option<String>), Error>;

pub(super) async fn see_through(queue: Arc<Queue>, claim: Claim, seat: Seat) {
    let run = Arc::new(Run::default());
    queue.runs().insert(claim.id.clone(), Arc::clone(&run));
    queue.announce(&claim.id);
    tracing::info!("started");
    let mut worker = Worker { queue, claim, run, saved_rows: None };
    worker.work(seat).await;
    // A later attempt may have taken its place already.
    worker.queue.runs().retain(|_, run| !Arc::ptr_eq(run, &worker.run));
    worker.queue.announce(&worker.claim.id);
}

impl Worker {
    async fn work(&mut self, mut seat: Seat) {
        let earlier = match self.claim.earlier_progress.clone() {
            Some(progress) => self
                .persistently(|| self.queue.store.suite(&self.claim.id))
                .await
                .flatten()
                .map(|suite| (suite, progress)),
            None => None,
        };
        let (claim, threads, run) =
            (self.claim.clone(), self.queue.settings.threads, Arc::clone(&self.run));
        let urgency = if self.claim.small { Urgency::Brief } else { Urgency::Long };
        let mut task =
            std::pin::pin!(on_thread(urgency, move || build(&claim, earlier, threads, &run)));

        let (started, shutdown, run) =
            (Instant::now(), self.queue.shutdown.clone(), Arc::clone(&self.run));
        // The dispatcher holds a free worker for a moment as it looks for a job, so one miss is not enough.
        let mut misses = 0;
        let mut abandoned = std::pin::pin!(async {
            shutdown.cancelled().await;
            run.stop();
            tokio::time::sleep(STOP_TIME).await;
        });
        let built = loop {
            tokio::select! {
                built = &mut task => break built,
                () = &mut abandoned => break Err(Error::Stopped),
                _ = tokio::time::timeout(HEARTBEAT, run.nudge.notified()) => {
                    misses = if seat.may_stay(&self.claim, started.elapsed()) && misses < 2 { 0 } else { misses + 1 };
                    if !self.heartbeat().await || misses >= 2 {
                        run.stop();
                    }
                }
            }
        };

        let overstayed = misses >= 2;
        let stopped = match &built {
            Ok((outcome, _)) => outcome.summary.stopped_by == StoppedBy::Cancelled,
            Err(error) => *error == Error::Stopped,
        };
        if stopped && (overstayed || shutdown.is_cancelled()) {
            self.heartbeat().await;
            let release = || self.queue.store.release(&self.claim, self.claim.small && !overstayed);
            if self.persistently(release).await.is_some() {
                tracing::info!(overstayed, "given back to the queue");
            }
        } else {
            self.finish(built, stopped).await;
        }
    }

    /// Returns whether the run is still wanted. While the database is away, it is taken to be.
    async fn heartbeat(&mut self) -> bool {
        // In this order, the saved progress shows no suite that is not saved.
        let progress = self.progress();
        let better = self.run.best().filter(|best| Some(best.suite.row_count()) != self.saved_rows);
        let Queue { store, settings, .. } = &*self.queue;
        let held = better.as_ref().map(|held| (&*held.suite, &held.summary));
        // If one connection has gone silent, there is time to try another.
        let patience = if held.is_some() { Duration::MAX } else { settings.lease / 3 };
        let beat = tokio::time::timeout(
            patience,
            store.heartbeat(&self.claim, settings.lease, progress.as_ref(), held),
        );
        match beat.await.unwrap_or(Err(sqlx::Error::PoolTimedOut)) {
            Ok(wanted) => {
                self.saved_rows = better.map(|better| better.suite.row_count()).or(self.saved_rows);
                wanted
            }
            Err(error) => {
                tracing::warn!(%error, "cannot save progress");
                true
            }
        }
    }

    fn progress(&self) -> Option<Progress> {
        let remaining_s =
            |progress: &Progress| progress.remaining_s.filter(|_| !self.run.should_stop());
        self.run
            .latest()
            .map(|progress| Progress { remaining_s: remaining_s(&progress), ..progress })
    }

    async fn finish(&self, built: Built, stopped: bool) {
        let (status, outcome, error) = match built {
            built if stopped => (Status::Cancelled, built.ok(), None),
            Ok(outcome) => (Status::Succeeded, Some(outcome), None),
            Err(error @ Error::TimedOut(_)) => (Status::TimedOut, None, Some(error.into())),
            Err(error) => (Status::Failed, None, Some(error.into())),
        };
        let (outcome, fingerprint) = outcome.unzip();
        let repeats = |outcome: &Outcome| {
            matches!(
                outcome.summary.stopped_by,
                StoppedBy::Completed
                    | StoppedBy::LowerBound
                    | StoppedBy::Effort
                    | StoppedBy::MaxRows
            )
        };
        let fingerprint = fingerprint.flatten().filter(|_| outcome.as_ref().is_some_and(repeats));
        self.run.stop();
        let ending = Ending { status, progress: self.progress(), outcome, error, fingerprint };
        // The result may be an hour's work, so it is kept until the database takes it.
        match self.persistently(|| self.queue.store.finish(&self.claim, &ending)).await {
            Some(true) => tracing::info!(status = status.word(), "ended"),
            Some(false) => {
                tracing::info!("dropped: the job was deleted, or given to another worker")
            }
            None => {}
        }
    }

    /// Tries until the database answers, or the process stops.
    async fn persistently<T, Try: Future<Output = Result<T, sqlx::Error>>>(
        &self,
        attempt: impl Fn() -> Try,
    ) -> Option<T> {
        loop {
            match attempt().await {
                Ok(answer) => return Some(answer),
                Err(error @ (sqlx::Error::Decode(_) | sqlx::Error::ColumnDecode { .. })) => {
                    tracing::error!(%error, "what is stored is damaged");
                    return None;
                }
                Err(error) => tracing::error!(%error, "the database failed; trying again"),
            }
            self.queue.shutdown.run_until_cancelled(tokio::time::sleep(REST)).await?;
        }
    }
}

/// A job bound by time goes on from an earlier run's suite. Any other starts afresh, and so comes
/// to the same rows.
fn build(claim: &Claim, earlier: Option<(Suite, Progress)>, threads: usize, run: &Run) -> Built {
    let request = Request::from_json(&claim.request)?;
    #[cfg(test)]
    assert_ne!(request.name.as_deref(), Some(super::tests::FAILURE_POINT));
    let spec = Spec::new(&request)?;
    let earlier = earlier.filter(|_| {
        spec.algorithm == Algorithm::Search && matches!(spec.budget, Budget::Seconds(_))
    });
    let earlier =
        earlier.map(|(suite, progress)| Earlier { rows: spec.model.narrow(&suite.rows), progress });
    let runner = Runner::new().threads(threads).observer(run);
    Ok((
        runner.resume(&spec, earlier, &|outcome| run.hold(outcome))?,
        fingerprint(&request, &claim.warnings),
    ))
}
