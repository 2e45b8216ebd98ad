//! What the run of a job and the thought of a hunt share: work on a thread, under a lease.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::queue::Queue;
use super::run::Run;
use super::seats::Seat;
use super::store::Claim;
use super::threads::{Urgency, on_thread};
use crate::control::{Observer, Progress};
use crate::error::Error;

/// How often the lease is renewed, and the progress saved.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// How long a shutdown waits for the thread. Reading a request cannot be broken off.
const STOP_TIME: Duration = Duration::from_secs(1);
/// How long it rests when the database fails.
const REST: Duration = Duration::from_secs(1);

/// A claim that this process is working on. The queue knows of it until it is dropped.
pub(super) struct Shift {
    pub queue: Arc<Queue>,
    pub claim: Claim,
    pub run: Arc<Run>,
}

pub(super) trait Lease {
    /// Returns whether the work is still wanted. While the database is away, it is taken to be.
    fn renew(&mut self) -> impl Future<Output = bool> + Send;
}

impl Shift {
    pub fn begin(queue: Arc<Queue>, claim: Claim) -> Self {
        let run = Arc::new(Run::default());
        queue.runs().insert(claim.id.clone(), Arc::clone(&run));
        queue.announce(&claim.id);
        Self { queue, claim, run }
    }

    /// Gives the outcome of `work`, and whether it was stopped for keeping a quick worker too long.
    pub async fn attend<T: Send + 'static>(
        &self,
        seat: &mut Seat,
        lease: &mut impl Lease,
        work: impl FnOnce(&Run) -> Result<T, Error> + Send + 'static,
    ) -> (Result<T, Error>, bool) {
        let Self { queue, claim, run } = self;
        let (urgency, own) =
            (if claim.small { Urgency::Brief } else { Urgency::Long }, run.clone());
        let mut task = std::pin::pin!(on_thread(urgency, move || work(&own)));
        let mut abandoned = std::pin::pin!(async {
            queue.shutdown.cancelled().await;
            run.stop();
            tokio::time::sleep(STOP_TIME).await;
        });
        // The dispatcher holds a free worker for a moment as it looks for a job, so one miss is not enough.
        let (started, mut misses) = (Instant::now(), 0);
        let outcome = loop {
            tokio::select! {
                outcome = &mut task => break outcome,
                () = &mut abandoned => break Err(Error::Stopped),
                _ = tokio::time::timeout(HEARTBEAT, run.nudge.notified()) => {
                    misses = if seat.may_stay(claim, started.elapsed()) && misses < 2 { 0 } else { misses + 1 };
                    if !lease.renew().await || misses >= 2 {
                        run.stop();
                    }
                }
            }
        };
        (outcome, misses >= 2)
    }

    pub fn progress(&self) -> Option<Progress> {
        let remaining_s =
            |progress: &Progress| progress.remaining_s.filter(|_| !self.run.should_stop());
        self.run
            .latest()
            .map(|progress| Progress { remaining_s: remaining_s(&progress), ..progress })
    }

    /// The answer to a renewal, or `None` if there is none in time to try another connection.
    pub async fn renewed(
        &self,
        is_large: bool,
        renewal: impl Future<Output = Result<bool, sqlx::Error>>,
    ) -> Option<bool> {
        let patience = if is_large { Duration::MAX } else { self.queue.settings.lease / 3 };
        let answer = tokio::time::timeout(patience, renewal).await;
        let answer = answer.unwrap_or(Err(sqlx::Error::PoolTimedOut));
        answer.inspect_err(|error| tracing::warn!(%error, "cannot save progress")).ok()
    }

    /// Tries until the database answers, or the process stops.
    pub async fn persistently<T, Try: Future<Output = Result<T, sqlx::Error>>>(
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

impl Drop for Shift {
    fn drop(&mut self) {
        // A later attempt may have taken its place already.
        self.queue.runs().retain(|_, run| !Arc::ptr_eq(run, &self.run));
        self.queue.announce(&self.claim.id);
    }
}
