//! One run of a job: it builds the suite, saves each better one, and stores how it ended.

use super::job::Status;
use super::plan::fingerprint;
use super::run::Run;
use super::seats::Seat;
use super::shift::{Lease, Shift};
use super::store::{Claim, Ending};
use crate::construct::StoppedBy;
use crate::control::Progress;
use crate::error::Error;
use crate::model::{Algorithm, Budget, Choice, Request, Spec, Suite};
use crate::runner::{Earlier, Outcome, Runner};

struct Worker<'a> {
    shift: &'a Shift,
    /// The size of the suite that this run has saved.
    saved_rows: Option<usize>,
}

/// A suite, and the fingerprint of its request if that has one.
type Built = Result<(Outcome, Option<String>), Error>;

pub(super) async fn see_through(shift: Shift, mut seat: Seat) {
    tracing::info!("started");
    let (Shift { queue, claim, .. }, mut worker) =
        (&shift, Worker { shift: &shift, saved_rows: None });
    let earlier = match claim.earlier_progress.clone() {
        Some(progress) => {
            let suite = shift.persistently(|| queue.store.suite(&claim.id)).await;
            suite.flatten().map(|suite| (suite, progress))
        }
        None => None,
    };
    let (own, threads) = (claim.clone(), queue.settings.threads);
    let work = move |run: &Run| build(&own, earlier, threads, run);
    let (built, overstayed) = shift.attend(&mut seat, &mut worker, work).await;

    let stopped = match &built {
        Ok((outcome, _)) => outcome.summary.stopped_by == StoppedBy::Cancelled,
        Err(error) => *error == Error::Stopped,
    };
    if stopped && (overstayed || queue.shutdown.is_cancelled()) {
        worker.renew().await;
        let release = || queue.store.release(claim, claim.small && !overstayed);
        if shift.persistently(release).await.is_some() {
            tracing::info!(overstayed, "given back to the queue");
        }
    } else {
        worker.finish(built, stopped).await;
    }
}

impl Lease for Worker<'_> {
    async fn renew(&mut self) -> bool {
        let Shift { queue, claim, run } = self.shift;
        // In this order, the saved progress shows no suite that is not saved.
        let progress = self.shift.progress();
        let better = run.best().filter(|best| Some(best.suite.row_count()) != self.saved_rows);
        let held = better.as_ref().map(|held| (&*held.suite, &held.summary));
        let beat = queue.store.heartbeat(claim, queue.settings.lease, progress.as_ref(), held);
        let Some(wanted) = self.shift.renewed(held.is_some(), beat).await else { return true };
        self.saved_rows = better.map(|better| better.suite.row_count()).or(self.saved_rows);
        wanted
    }
}

impl Worker<'_> {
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
        let Shift { queue, claim, run } = self.shift;
        run.stop();
        let ending =
            Ending { status, progress: self.shift.progress(), outcome, error, fingerprint };
        // The result may be an hour's work, so it is kept until the database takes it.
        match self.shift.persistently(|| queue.store.finish(claim, &ending)).await {
            Some(true) => tracing::info!(status = status.word(), "ended"),
            Some(false) => {
                tracing::info!("dropped: the job was deleted, or given to another worker")
            }
            None => {}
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
