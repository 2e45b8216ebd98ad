//! The workers' side of the store: a job is claimed, held by a lease, and ended or given back.
//!
//! Every write names its attempt, so a run that was superseded changes nothing.

use std::time::Duration;

use sqlx::Error;

use super::Store;
use super::database::{Record, Statement, sql};
use super::records::{from_json, optional_json, pack, time_ago, to_json};
use crate::control::Progress;
use crate::jobs::job::Status;
use crate::jobs::problem::{Cause, Problem};
use crate::model::{Choice, Suite};
use crate::runner::{Outcome, Summary};

/// A job fails once this many of its runs have been lost with their worker.
pub(super) const MOST_CRASHES: i64 = 5;
/// Counts a lost run. After three, it needs more memory than any budget has, and so runs with no
/// other long job: it neither takes one with it nor is blamed for one. Small jobs still run beside
/// it, since they must not wait for an hour.
pub(super) const ALONE_AFTER_CRASHES: &str = "crashes = crashes + 1,
    small = CASE WHEN crashes + 1 < 3 THEN small ELSE 0 END,
    memory_bytes = CASE WHEN crashes + 1 < 3 THEN memory_bytes ELSE 4611686018427387904 END";

/// The condition of a write by a worker. Its values are the first two.
const OURS: &str = "id = $1 AND attempt = $2 AND status = 'running'";
/// Gives a running job back to the queue, or ends it if it was being cancelled. `{time}` stands for the time.
const REQUEUE: &str = "status = CASE cancel_requested WHEN 1 THEN 'cancelled' ELSE 'queued' END,
    finished_at = CASE cancel_requested WHEN 1 THEN {time} END,
    result = CASE cancel_requested WHEN 1 THEN (SELECT summary FROM suites WHERE job_id = jobs.id) END,
    started_at = CASE cancel_requested WHEN 1 THEN started_at END,
    earlier_progress = coalesce(progress, earlier_progress),
    progress = CASE cancel_requested WHEN 1 THEN progress END";

/// Another process may have the first job locked just to find that it has no room for it.
const UNLESS_FIRST_WAITS: &str =
    "AND (SELECT memory_bytes FROM jobs WHERE status = 'queued' ORDER BY seq LIMIT 1) < $3";

/// Which job a worker has room for.
#[derive(Debug, Clone, Copy)]
pub(in crate::jobs) enum Wanted {
    /// The one that has waited longest, if it needs less than this. None passes it.
    Next {
        free_bytes: u64,
    },
    Small,
}

/// A worker's right to run a job, or to think about a hunt. It lapses when the job is deleted or started again.
#[derive(Clone)]
pub(in crate::jobs) struct Claim {
    pub id: String,
    pub attempt: i64,
    /// The request as JSON.
    pub request: String,
    pub warnings: Vec<String>,
    pub small: bool,
    pub memory_bytes: u64,
    /// How far the last run came, if one was broken off.
    pub earlier_progress: Option<Progress>,
}

/// How a run ended.
pub(in crate::jobs) struct Ending {
    pub status: Status,
    pub progress: Option<Progress>,
    pub outcome: Option<Outcome>,
    pub error: Option<Box<Problem>>,
    /// If an equal request may be given this result.
    pub fingerprint: Option<String>,
}

impl Wanted {
    pub(super) fn free_bytes(self) -> i64 {
        match self {
            Self::Next { free_bytes } => i64::try_from(free_bytes).unwrap_or(i64::MAX),
            Self::Small => i64::MAX,
        }
    }
}

pub(super) fn lost_too_often() -> Box<Problem> {
    let detail = format!(
        "its worker was lost {MOST_CRASHES} times while running it, perhaps for lack of memory"
    );
    Problem::new(Cause::Crashed, detail)
}

impl Claim {
    pub(super) fn read(row: &Record) -> Result<Self, Error> {
        Ok(Self {
            id: row.get("id")?,
            attempt: row.get("attempt")?,
            request: row.get("request")?,
            warnings: from_json(row.get("warnings")?)?,
            small: row.get::<i64>("small")? == 1,
            memory_bytes: row.get::<i64>("memory_bytes")? as u64,
            earlier_progress: None,
        })
    }

    /// A statement with `OURS`, and its two values.
    fn own(&self, change: &str, returning: &str) -> Statement {
        sql(format!("UPDATE jobs SET {change} WHERE {OURS} RETURNING {returning}"))
            .bind(&*self.id)
            .bind(self.attempt)
    }

    fn saving(&self, held: Option<(&Suite, &Summary)>) -> Result<Vec<Statement>, Error> {
        let Some((suite, summary)) = held else { return Ok(Vec::new()) };
        let insert = sql(
            "INSERT INTO suites (job_id, factors, cells, ids, kept_rows, origin, summary) VALUES ($1, $2, $3, $4, $5, $6, $7)",
        );
        let insert =
            insert.bind(&*self.id).bind(to_json(&suite.model.factors())?).bind(pack(suite));
        let insert =
            insert.bind(suite.ids.as_ref().map(to_json).transpose()?).bind(suite.kept_rows as i64);
        Ok(vec![
            sql("DELETE FROM suites WHERE job_id = $1").bind(&*self.id),
            insert.bind(to_json(&*suite.model.origin)?).bind(to_json(summary)?),
        ])
    }
}

impl Store {
    pub async fn claim(&self, wanted: Wanted, lease: Duration) -> Result<Option<Claim>, Error> {
        let filter = match wanted {
            Wanted::Next { .. } => UNLESS_FIRST_WAITS,
            Wanted::Small => "AND small = 1",
        };
        let claim = sql(format!(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, started_at = $1, lease_until = {{now}} + $2
             WHERE seq = (SELECT seq FROM jobs WHERE status = 'queued' {filter} ORDER BY seq LIMIT 1 {{unless locked}})
                 AND memory_bytes < $3
             RETURNING id, attempt, request, warnings, small, memory_bytes, earlier_progress"
        ));
        let claim = claim.bind(time_ago(Duration::ZERO)?).bind(lease.as_millis() as i64);
        let Some(row) = self.0.write(claim.bind(wanted.free_bytes())).await?.pop() else {
            return Ok(None);
        };
        let earlier_progress = optional_json(&row, "earlier_progress")?;
        Ok(Some(Claim { earlier_progress, ..Claim::read(&row)? }))
    }

    /// Renews the lease, and saves the progress and any better suite. Returns whether the run is
    /// still wanted.
    pub async fn heartbeat(
        &self,
        claim: &Claim,
        lease: Duration,
        progress: Option<&Progress>,
        better: Option<(&Suite, &Summary)>,
    ) -> Result<bool, Error> {
        let renew = claim.own("lease_until = {now} + $3, progress = $4", "cancel_requested");
        let renew = renew.bind(lease.as_millis() as i64).bind(progress.map(to_json).transpose()?);
        let rows = match better {
            None => self.0.write(renew).await?,
            Some(_) => self.0.write_then(renew, claim.saving(better)?).await?,
        };
        rows.first().map_or(Ok(false), |row| Ok(row.get::<i64>("cancel_requested")? == 0))
    }

    /// Ends a job and stores its suite, both or neither. A cancellation that was accepted stands,
    /// however the run ended. Returns whether the job was still this run's.
    pub async fn finish(&self, claim: &Claim, ending: &Ending) -> Result<bool, Error> {
        let mut warnings = claim.warnings.clone();
        let later = ending.outcome.iter().flat_map(|outcome| &outcome.warnings);
        warnings.extend(later.filter(|warning| !claim.warnings.contains(warning)).cloned());

        let finish = claim
            .own(
                "status = CASE cancel_requested WHEN 1 THEN 'cancelled' ELSE $3 END,
                 error = CASE cancel_requested WHEN 0 THEN $4 END,
                 fingerprint = CASE cancel_requested WHEN 0 THEN $5 END,
                 result = coalesce($6, CASE cancel_requested WHEN 1 THEN (SELECT summary FROM suites WHERE job_id = $1) END),
                 finished_at = $7, progress = $8, warnings = $9, earlier_progress = NULL",
                "seq",
            )
            .bind(ending.status.word())
            .bind(ending.error.as_ref().map(to_json).transpose()?)
            .bind(ending.fingerprint.clone())
            .bind(ending.outcome.as_ref().map(|outcome| to_json(&outcome.summary)).transpose()?)
            .bind(time_ago(Duration::ZERO)?)
            .bind(ending.progress.as_ref().map(to_json).transpose()?)
            .bind(to_json(&warnings)?);
        Ok(!self
            .0
            .write_then(
                finish,
                claim.saving(
                    ending.outcome.as_ref().map(|outcome| (&outcome.suite, &outcome.summary)),
                )?,
            )
            .await?
            .is_empty())
    }

    /// Gives a job back to the queue, in its old place and at no cost to it.
    pub async fn release(&self, claim: &Claim, small: bool) -> Result<(), Error> {
        let release = claim.own(&format!("{}, small = $4", REQUEUE.replace("{time}", "$3")), "seq");
        self.0.write(release.bind(time_ago(Duration::ZERO)?).bind(small)).await.map(drop)
    }

    /// Takes the jobs whose lease ends within `margin` from their workers, and returns their ids.
    /// Each is queued again, unless it was being cancelled or has been lost too often.
    pub async fn reap(&self, margin: Duration) -> Result<Vec<String>, Error> {
        let lapsed = |condition: &str| {
            format!(
                "seq IN (SELECT seq FROM jobs WHERE status = 'running' AND lease_until < {{now}} + $1 AND {condition} {{unless locked}})"
            )
        };
        let (margin, now) = (margin.as_millis() as i64, time_ago(Duration::ZERO)?);
        let hopeless = format!("(crashes + 1 >= {MOST_CRASHES} AND cancel_requested = 0)");
        let fail = sql(format!(
            "UPDATE jobs SET status = 'failed', crashes = crashes + 1, error = $2, finished_at = $3 WHERE {} RETURNING id",
            lapsed(&hopeless)
        ));
        let requeue = sql(format!(
            "UPDATE jobs SET {}, {ALONE_AFTER_CRASHES} WHERE {} RETURNING id",
            REQUEUE.replace("{time}", "$2"),
            lapsed(&format!("NOT {hopeless}"))
        ));
        let fail = fail.bind(margin).bind(to_json(&lost_too_often())?).bind(&*now);
        let mut rows = self.0.write(fail).await?;
        rows.extend(self.0.write(requeue.bind(margin).bind(now)).await?);
        rows.iter().map(|row| row.get("id")).collect()
    }
}
