//! Jobs and hunts in a database. This file has what clients do with jobs, and `runs` has the workers'
//! side. For hunts, those are `hunts` with `hunt_runs`, and `thoughts`.
//!
//! In `jobs`, it may import the types of a job and of a hunt, but not the queue or the workers.

mod copy;
mod database;
mod hunt_runs;
mod hunts;
mod migrations;
mod open;
mod postgres;
mod postgres_url;
mod records;
mod runs;
mod thoughts;

#[cfg(test)]
pub(super) mod tests;

use std::time::Duration;

use sqlx::Error;
use sqlx::postgres::PgListener;

pub(crate) use copy::copy;
pub(crate) use open::Location;
pub(super) use runs::{Claim, Ending, Wanted};
pub(super) use thoughts::{Conclusion, Terms};

use crate::control::Progress;
use crate::jobs::caller::Caller;
use crate::jobs::job::{Job, JobPage, Status};
use crate::jobs::plan::Plan;
use crate::model::{Choice, Suite};
use database::{Database, Engine, Record, sql};
use open::SqliteFile;
use records::{JOB, aside, job, time_ago, to_json};

/// The most jobs that one statement expires, so that other writes get their turn.
const EXPIRY_BATCH: i64 = 200;

pub(super) struct Store(Database);

#[derive(Clone, Copy)]
pub(crate) enum Table {
    Jobs,
    Hunts,
}

impl Table {
    pub fn name(self) -> &'static str {
        match self {
            Self::Jobs => "jobs",
            Self::Hunts => "hunts",
        }
    }

    pub fn noun(self) -> &'static str {
        self.name().trim_end_matches('s')
    }
}

/// What became of a submission.
pub(super) enum Admission<T = Job> {
    /// It is new, or the one that its idempotency key already has.
    Stored(Box<T>),
    /// Its key belongs to another request.
    KeyTaken,
    QueueFull,
}

impl Store {
    pub async fn open(location: Location) -> Result<Self, Error> {
        Ok(Self(Database::new(match location {
            Location::Sqlite(options, path) => {
                Engine::Sqlite(SqliteFile::open(*options, path).await?)
            }
            Location::Postgres(url) => Engine::Postgres(postgres::open(*url).await?),
        })))
    }

    pub async fn close(&self) {
        self.0.close().await;
    }

    /// Whether other processes may be using it too.
    pub fn is_shared(&self) -> bool {
        matches!(self.0.engine, Engine::Postgres(_))
    }

    /// In a shared store, a source of the ids of jobs that any process has changed.
    pub async fn listen(&self) -> Result<Option<PgListener>, Error> {
        let Engine::Postgres(pool) = &self.0.engine else { return Ok(None) };
        let mut listener = PgListener::connect_with(pool).await?;
        listener.listen("locarray").await?;
        Ok(Some(listener))
    }

    pub async fn check_readable(&self) -> Result<(), Error> {
        self.0.read(sql("SELECT seq FROM jobs LIMIT 1")).await.map(drop)
    }

    pub async fn check_writable(&self) -> Result<(), Error> {
        self.0.check_writable().await
    }

    /// Gives the job the result of an equal one if it `may_reuse` one, or else queues it, unless
    /// `most_queued` of its size are waiting.
    pub async fn admit(
        &self,
        plan: &Plan,
        (caller, key): (&Caller, Option<&str>),
        may_reuse: bool,
        most_queued: u32,
    ) -> Result<Admission, Error> {
        let (id, now) = (uuid::Uuid::new_v4().to_string(), time_ago(Duration::ZERO)?);
        let key = caller.stored_key(key);
        let insert = |text: String| {
            let statement =
                sql(text).bind(&*id).bind(plan.name.clone()).bind(plan.timeout_s as i64);
            statement.bind(&*now).bind(&*plan.request).bind(key.clone()).bind(caller.name.clone())
        };
        const COLUMNS: &str =
            "id, name, timeout_s, created_at, request, idempotency_key, owner, status, warnings";
        let ending = format!("ON CONFLICT (idempotency_key) DO NOTHING RETURNING {JOB}");

        let mut rows = Vec::new();
        if let Some(fingerprint) = plan.fingerprint.as_deref().filter(|_| may_reuse) {
            // The lock keeps the earlier job until its suite has been copied.
            let reuse = insert(format!(
                "INSERT INTO jobs ({COLUMNS}, started_at, finished_at, progress, result, fingerprint, reused_from)
                 SELECT $1, $2, $3, $4, $5, $6, $7, status, warnings, $4, $4, progress, result, fingerprint, id
                 FROM jobs WHERE seq = (
                     SELECT seq FROM jobs WHERE fingerprint = $8 AND ($9 IS NULL OR owner = $9) LIMIT 1 {{and keep it}})
                 {ending}"
            ));
            let suite = sql("INSERT INTO suites (job_id, factors, cells, ids, kept_rows, origin)
                 SELECT $1, factors, cells, ids, kept_rows, origin FROM suites
                 WHERE job_id = (SELECT reused_from FROM jobs WHERE id = $1)");
            let reuse = reuse.bind(fingerprint).bind(caller.confined_to());
            rows = self.0.write_then(reuse, vec![suite.bind(&*id)]).await?;
        }
        if rows.is_empty() {
            let queue = insert(format!(
                "INSERT INTO jobs ({COLUMNS}, small, memory_bytes)
                 SELECT $1, $2, $3, $4, $5, $6, $7, 'queued', $8, $9, $10
                 WHERE (SELECT count(*) FROM jobs WHERE status = 'queued' AND small = $9) < $11
                 {ending}"
            ));
            let queue = queue
                .bind(to_json(&plan.warnings)?)
                .bind(plan.small)
                .bind(plan.memory_bytes as i64);
            rows = self.0.write(queue.bind(i64::from(most_queued))).await?;
        }
        if let Some(key) = key.filter(|_| rows.is_empty()) {
            rows = self
                .0
                .read(sql(format!("SELECT {JOB} FROM jobs WHERE idempotency_key = $1")).bind(key))
                .await?;
        }
        Ok(match rows.first().map(job).transpose()? {
            Some(job) if job.request.get() == plan.request => Admission::Stored(Box::new(job)),
            Some(_) => Admission::KeyTaken,
            None => Admission::QueueFull,
        })
    }

    pub async fn get(&self, id: &str) -> Result<Option<Job>, Error> {
        let rows =
            self.0.read(sql(format!("SELECT {JOB} FROM jobs WHERE id = $1")).bind(id)).await?;
        rows.first().map(job).transpose()
    }

    pub async fn state(&self, id: &str) -> Result<Option<(Status, Option<Progress>)>, Error> {
        let rows =
            self.0.read(sql("SELECT status, progress FROM jobs WHERE id = $1").bind(id)).await?;
        rows.first()
            .map(|row| {
                Ok((records::word(row, "status")?, records::optional_json(row, "progress")?))
            })
            .transpose()
    }

    /// Up to `limit` jobs that were submitted before the one at `cursor`.
    pub async fn list(
        &self,
        caller: &Caller,
        status: Option<Status>,
        limit: usize,
        cursor: i64,
    ) -> Result<JobPage, Error> {
        let (rows, next) =
            self.page(("jobs", JOB), caller, status.map(Choice::word), limit, cursor).await?;
        Ok(JobPage { jobs: aside(move || rows.iter().map(job).collect()).await?, next })
    }

    /// Some columns of a table's newest rows, and the cursor of the next page if there is one.
    async fn page(
        &self,
        (table, columns): (&str, &str),
        caller: &Caller,
        status: Option<&'static str>,
        limit: usize,
        cursor: i64,
    ) -> Result<(Vec<Record>, Option<String>), Error> {
        let filter = status.map_or(String::new(), |status| format!("AND status = '{status}'"));
        let owner = caller.confined_to();
        let whose = if owner.is_some() { "owner = $3" } else { "$3 IS NULL" };
        let page = sql(format!(
            "SELECT seq, {columns} FROM {table} WHERE seq < $1 AND {whose} {filter} ORDER BY seq DESC LIMIT $2"
        ));
        let mut rows = self.0.read(page.bind(cursor).bind(limit as i64 + 1).bind(owner)).await?;
        let more = rows.len() > limit;
        rows.truncate(limit);
        let next = rows.last().filter(|_| more).map(|row| row.get::<i64>("seq")).transpose()?;
        Ok((rows, next.map(|seq| seq.to_string())))
    }

    pub async fn suite(&self, id: &str) -> Result<Option<Suite>, Error> {
        let Some(row) =
            self.0.read(sql("SELECT * FROM suites WHERE job_id = $1").bind(id)).await?.pop()
        else {
            return Ok(None);
        };
        aside(move || records::suite(&row)).await.map(Some)
    }

    /// The number of jobs or hunts with each status that any has.
    pub async fn counts(&self, table: Table) -> Result<Vec<(String, i64)>, Error> {
        let counts =
            format!("SELECT status, count(*) AS own FROM {} GROUP BY status", table.name());
        let rows = self.0.read(sql(counts)).await?;
        rows.iter().map(|row| Ok((row.get("status")?, row.get("own")?))).collect()
    }

    /// Cancels a queued job, which keeps any suite of an earlier run, and marks a running one for
    /// its worker to end.
    pub async fn request_cancel(&self, id: &str) -> Result<(), Error> {
        let cancel = sql(
            "UPDATE jobs SET cancel_requested = 1,
                 finished_at = CASE status WHEN 'queued' THEN $2 END,
                 result = CASE status WHEN 'queued' THEN (SELECT summary FROM suites WHERE job_id = $1) END,
                 progress = CASE status WHEN 'queued' THEN earlier_progress ELSE progress END,
                 status = CASE status WHEN 'queued' THEN 'cancelled' ELSE status END
             WHERE id = $1 AND status IN ('queued', 'running')",
        );
        self.0.write(cancel.bind(id).bind(time_ago(Duration::ZERO)?)).await.map(drop)
    }

    /// Whether there is one with this id that `owner` started.
    pub async fn is_owned(&self, table: Table, id: &str, owner: &str) -> Result<bool, Error> {
        let select = sql(format!("SELECT seq FROM {} WHERE id = $1 AND owner = $2", table.name()));
        Ok(!self.0.read(select.bind(id).bind(owner)).await?.is_empty())
    }

    /// Returns whether there was one with this id.
    pub async fn delete(&self, table: Table, id: &str) -> Result<bool, Error> {
        let delete = sql(format!("DELETE FROM {} WHERE id = $1 RETURNING seq", table.name()));
        Ok(!self.0.write(delete.bind(id)).await?.is_empty())
    }

    /// Deletes those that ended more than `age` ago, and counts them.
    pub async fn expire(&self, table: Table, age: Duration) -> Result<usize, Error> {
        let (table, mut count) = (table.name(), 0);
        loop {
            let batch = sql(format!(
                "DELETE FROM {table} WHERE seq IN (SELECT seq FROM {table} WHERE finished_at < $1 LIMIT $2 {{unless locked}})
                 RETURNING seq"
            ));
            match self.0.write(batch.bind(time_ago(age)?).bind(EXPIRY_BATCH)).await?.len() {
                0 => return Ok(count),
                more => count += more,
            }
        }
    }
}
