//! The life cycle of a lease, for jobs and for steps of hunts alike.
//!
//! A worker *claims* a queued row, which is then running until its lease ends. The worker *renews*
//! the lease while it computes, and in the end either stores a result or *releases* the row. If the
//! worker dies, the lease runs out and any process *reaps* the row. Each claim counts up `attempt`,
//! and every write by a worker names its attempt, so a worker that was superseded changes nothing.
//!
//! Each statement is written once, and a [`LeasedTable`] fills in what differs between the tables.

use std::time::Duration;

use sqlx::Error;

use super::database::{Record, Statement, sql};
use super::records::{from_json, timestamp_now, to_json};
use super::{Store, Table};
use crate::control::Progress;
use crate::jobs::problem::{Cause, Problem};

/// A job or a hunt fails once this many attempts have been lost with their worker.
const MOST_CRASHES: i64 = 5;
/// After this many lost attempts, a task is said to need more memory than any budget has, and so
/// runs with no other long task: it neither takes one with it nor is blamed for one. Small tasks
/// still run beside it, since they must not wait for an hour.
const CRASHES_UNTIL_ALONE: i64 = 3;
const MORE_THAN_ANY_BUDGET: i64 = 1 << 62;

/// The pieces of SQL in which the tables differ. Both have the columns `seq`, `id`, `attempt`,
/// `lease_until`, `crashes`, `small`, `memory_bytes`, `progress`, `error` and `finished_at`.
///
/// In the conditions of a claim, `$2` is the free memory. In all assignments, `$3` is the current
/// time as text; it is bound whether or not the table has a use for it.
struct LeasedTable {
    name: &'static str,
    /// The column that holds 'queued' or 'running'.
    state: &'static str,
    /// The column that gives the order of the queue.
    order: &'static str,
    /// The condition on which a regular worker may claim a queued row.
    may_claim_next: &'static str,
    /// The condition on which a quick worker may claim a queued row.
    may_claim_small: &'static str,
    /// An integer that is 1 if a user has cancelled the row, and otherwise 0.
    cancel_requested: &'static str,
    /// The assignments that mark a row as running.
    start: &'static str,
    /// The columns that a worker needs, beside those of every [`Claim`].
    inputs: &'static str,
    /// The assignments that give a running row back to the queue.
    requeue: &'static str,
    /// The assignments that mark a running row as failed.
    fail: &'static str,
}

const JOBS: LeasedTable = LeasedTable {
    name: "jobs",
    state: "status",
    order: "seq",
    // No job may pass a first one that waits for memory. Skipping locked rows would allow that,
    // because another process may have the first job locked just to find that it has no room for it.
    may_claim_next:
        "(SELECT memory_bytes FROM jobs WHERE status = 'queued' ORDER BY seq LIMIT 1) < $2",
    may_claim_small: "small = 1",
    cancel_requested: "cancel_requested",
    start: "status = 'running', started_at = $3",
    inputs: "earlier_progress",
    // A job that was being cancelled is not queued again. It ends, with the suite that it has saved.
    requeue: "status = CASE cancel_requested WHEN 1 THEN 'cancelled' ELSE 'queued' END,
        finished_at = CASE cancel_requested WHEN 1 THEN $3 END,
        result = CASE cancel_requested WHEN 1 THEN (SELECT summary FROM suites WHERE job_id = jobs.id) END,
        started_at = CASE cancel_requested WHEN 1 THEN started_at END,
        earlier_progress = coalesce(progress, earlier_progress),
        progress = CASE cancel_requested WHEN 1 THEN progress END",
    fail: "status = 'failed'",
};

const HUNTS: LeasedTable = LeasedTable {
    name: "hunts",
    // This is the state of the hunt's step. Its `status` is what users see.
    state: "thought",
    order: "queued_at",
    // Jobs and hunts share one queue, so no hunt may pass a job that has waited longer.
    may_claim_next: "queued_at <= coalesce(
        (SELECT created_at FROM jobs WHERE status = 'queued' ORDER BY seq LIMIT 1), queued_at)",
    may_claim_small: "small = 1 AND queued_at <= coalesce(
        (SELECT created_at FROM jobs WHERE status = 'queued' AND small = 1 ORDER BY seq LIMIT 1), queued_at)",
    // A hunt cannot be cancelled.
    cancel_requested: "CAST(0 AS BIGINT)",
    start: "thought = 'running'",
    inputs: "batch, suite_rows, opening",
    requeue: "thought = 'queued', progress = NULL",
    fail: "thought = 'none', status = 'failed', progress = NULL",
};

impl Table {
    fn leased(self) -> LeasedTable {
        match self {
            Self::Jobs => JOBS,
            Self::Hunts => HUNTS,
        }
    }
}

/// Which task a worker has room for.
#[derive(Debug, Clone, Copy)]
pub(in crate::jobs) enum Wanted {
    /// The task that has waited longest, if it needs less memory than this. No other may pass it.
    Next { free_bytes: u64 },
    /// The small task that has waited longest.
    Small,
}

/// Why a worker gives a task back unfinished.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::jobs) enum ReleaseReason {
    /// The task was stopped from outside, as by a shutdown.
    Interrupted,
    /// The task kept a quick worker for too long, and so no longer counts as small.
    Overstayed,
}

/// A worker's right to run a job or a step of a hunt. It lapses when the row is deleted or queued
/// again.
#[derive(Clone)]
pub(in crate::jobs) struct Claim {
    table: Table,
    pub id: String,
    pub attempt: i64,
    /// The request as JSON.
    pub request: String,
    pub warnings: Vec<String>,
    pub small: bool,
    pub memory_bytes: u64,
    /// How far a job's last attempt came, if one was broken off.
    pub earlier_progress: Option<Progress>,
}

impl Claim {
    /// An `UPDATE` of the claimed row. If the claim has lapsed, it changes and returns no row.
    /// `$1` and `$2` are bound already, so the values of `assignments` start at `$3`.
    pub(super) fn update(&self, assignments: &str) -> Statement {
        let LeasedTable { name, state, cancel_requested, .. } = self.table.leased();
        sql(format!(
            "UPDATE {name} SET {assignments}
             WHERE id = $1 AND attempt = $2 AND {state} = 'running'
             RETURNING {cancel_requested} AS cancel_requested"
        ))
        .bind(&*self.id)
        .bind(self.attempt)
    }
}

impl Store {
    /// Starts a lease on the table's next row. The record has the table's `inputs`.
    pub(super) async fn claim(
        &self,
        table: Table,
        wanted: Wanted,
        lease: Duration,
    ) -> Result<Option<(Claim, Record)>, Error> {
        let leased = table.leased();
        let LeasedTable { name, state, order, start, inputs, .. } = leased;
        let (may_claim, free_bytes) = match wanted {
            Wanted::Next { free_bytes } => (leased.may_claim_next, free_bytes),
            Wanted::Small => (leased.may_claim_small, u64::MAX),
        };
        let update = sql(format!(
            "UPDATE {name} SET {start}, attempt = attempt + 1, lease_until = {{now}} + $1
             WHERE memory_bytes < $2 AND seq = (
                 SELECT seq FROM {name} WHERE {state} = 'queued' AND {may_claim}
                 ORDER BY {order} LIMIT 1 {{unless locked}})
             RETURNING id, attempt, request, warnings, small, memory_bytes, {inputs}"
        ))
        .bind(lease)
        .bind(i64::try_from(free_bytes).unwrap_or(i64::MAX))
        .bind(timestamp_now()?);
        let Some(row) = self.database.write(update).await?.pop() else { return Ok(None) };
        let claim = Claim {
            table,
            id: row.get("id")?,
            attempt: row.get("attempt")?,
            request: row.get("request")?,
            warnings: from_json(row.get("warnings")?)?,
            small: row.get_flag("small")?,
            memory_bytes: row.get::<i64>("memory_bytes")? as u64,
            earlier_progress: None,
        };
        Ok(Some((claim, row)))
    }

    /// Extends the lease and saves the progress. If the claim still holds, the `further` statements
    /// run in the same transaction. Returns whether the task is still wanted.
    pub async fn renew(
        &self,
        claim: &Claim,
        lease: Duration,
        progress: Option<&Progress>,
        further: Vec<Statement>,
    ) -> Result<bool, Error> {
        let update = claim
            .update("lease_until = {now} + $3, progress = $4")
            .bind(lease)
            .bind(progress.map(to_json).transpose()?);
        let rows = if further.is_empty() {
            self.database.write(update).await?
        } else {
            self.database.write_then(update, further).await?
        };
        match rows.first() {
            Some(row) => Ok(!row.get_flag("cancel_requested")?),
            None => Ok(false),
        }
    }

    /// Gives a task back to the queue, in its old place. That does not count as a crash.
    pub async fn release(&self, claim: &Claim, reason: ReleaseReason) -> Result<(), Error> {
        let requeue = claim.table.leased().requeue;
        let is_still_small = claim.small && reason != ReleaseReason::Overstayed;
        let update = claim
            .update(&format!("{requeue}, small = $4"))
            .bind(timestamp_now()?)
            .bind(is_still_small);
        self.database.write(update).await?;
        Ok(())
    }

    /// Takes the rows whose lease ends within `margin` from their workers, and returns their ids.
    /// Each is queued again, unless it was being cancelled or has been lost too often.
    pub async fn reap(&self, table: Table, margin: Duration) -> Result<Vec<String>, Error> {
        let LeasedTable { name, state, cancel_requested, requeue, fail, .. } = table.leased();
        let has_lapsed = format!("{state} = 'running' AND lease_until < {{now}} + $1");
        let is_hopeless = format!("(crashes + 1 >= $2 AND {cancel_requested} = 0)");
        let now = timestamp_now()?;

        let fail_hopeless = sql(format!(
            "UPDATE {name} SET {fail}, crashes = crashes + 1, finished_at = $3, error = $4
             WHERE seq IN (SELECT seq FROM {name} WHERE {has_lapsed} AND {is_hopeless} {{unless locked}})
             RETURNING id"
        ))
        .bind(margin)
        .bind(MOST_CRASHES)
        .bind(&*now)
        .bind(to_json(&lost_too_often())?);

        let requeue_others = sql(format!(
            "UPDATE {name} SET {requeue}, crashes = crashes + 1,
                 small = CASE WHEN crashes + 1 < $4 THEN small ELSE 0 END,
                 memory_bytes = CASE WHEN crashes + 1 < $4 THEN memory_bytes ELSE $5 END
             WHERE seq IN (SELECT seq FROM {name} WHERE {has_lapsed} AND NOT {is_hopeless} {{unless locked}})
             RETURNING id"
        ))
        .bind(margin)
        .bind(MOST_CRASHES)
        .bind(now)
        .bind(CRASHES_UNTIL_ALONE)
        .bind(MORE_THAN_ANY_BUDGET);

        let mut rows = self.database.write(fail_hopeless).await?;
        rows.extend(self.database.write(requeue_others).await?);
        rows.iter().map(|row| row.get("id")).collect()
    }
}

fn lost_too_often() -> Box<Problem> {
    let detail = format!(
        "its worker was lost {MOST_CRASHES} times while running it, perhaps for lack of memory"
    );
    Problem::new(Cause::Crashed, detail)
}
