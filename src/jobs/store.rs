//! Jobs and suites in SQLite.
//!
//! The journal is a write-ahead log with `synchronous=FULL`, so a job that was accepted is on disk.
//! One connection writes, which spares writers SQLite's lock; a pool of others reads.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::str::FromStr;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{Error, Row, SqlitePool};

use super::job::{Job, JobPage, Status};
use super::problem::Problem;
use super::records::{from_json, job, pack, suite, to_json};
use crate::model::{Choice, Request, Suite};
use crate::progress::Progress;
use crate::runner::Outcome;

const READERS: u32 = 4;

pub(super) struct Store {
    writer: SqlitePool,
    readers: SqlitePool,
    _lock: Option<File>,
}

/// A worker's right to run a job. It lapses when the job is deleted or started again.
pub(super) struct Claim {
    pub id: String,
    attempt: i64,
    /// The request as JSON.
    pub request: String,
    pub warnings: Vec<String>,
}

/// How a run ended.
pub(super) struct Ending {
    pub status: Status,
    pub progress: Option<Progress>,
    pub outcome: Option<Outcome>,
    pub error: Option<Box<Problem>>,
}

impl Store {
    /// Opens the database, creating it and bringing its tables up to date as needed.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let options = SqliteConnectOptions::from_str(url)?
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full);
        let in_memory = url.contains(":memory:") || url.contains("mode=memory");
        let lock = if in_memory {
            None
        } else {
            Some(
                lock(options.get_filename())
                    .map_err(|error| Error::InvalidArgument(error.to_string()))?,
            )
        };
        // A database in memory lasts only while a connection does, so these never expire.
        let pool = |size| {
            SqlitePoolOptions::new().max_connections(size).idle_timeout(None).max_lifetime(None)
        };
        let writer = pool(1).connect_with(options.clone()).await?;
        sqlx::migrate!().run(&writer).await?;
        let readers = pool(READERS).connect_with(options.pragma("query_only", "ON")).await?;
        Ok(Self { writer, readers, _lock: lock })
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }

    pub async fn ping(&self) -> Result<(), Error> {
        sqlx::query("SELECT seq FROM jobs LIMIT 1").execute(&self.readers).await.map(drop)
    }

    pub async fn insert(
        &self,
        request: &Request,
        timeout_s: u64,
        warnings: &[String],
    ) -> Result<Job, Error> {
        // `fetch_all` runs a statement to its end, so the write has been committed on return.
        let rows = sqlx::query(
            "INSERT INTO jobs (id, name, status, timeout_s, created_at, request, warnings)
             VALUES (?, ?, 'queued', ?, ?, ?, ?) RETURNING *",
        )
        .bind(uuid::Uuid::new_v4().to_string())
        .bind(&request.name)
        .bind(timeout_s as i64)
        .bind(now()?)
        .bind(to_json(request)?)
        .bind(to_json(&warnings)?)
        .fetch_all(&self.writer)
        .await?;
        job(rows.first().ok_or(Error::RowNotFound)?)
    }

    pub async fn get(&self, id: &str) -> Result<Option<Job>, Error> {
        let row =
            sqlx::query("SELECT * FROM jobs WHERE id = ?").bind(id).fetch_optional(&self.readers);
        row.await?.as_ref().map(job).transpose()
    }

    /// Up to `limit` jobs that were submitted before the one at `cursor`.
    pub async fn list(
        &self,
        status: Option<Status>,
        limit: usize,
        cursor: i64,
    ) -> Result<JobPage, Error> {
        let query = match status {
            Some(status) => sqlx::query(
                "SELECT * FROM jobs WHERE status = ? AND seq < ? ORDER BY seq DESC LIMIT ?",
            )
            .bind(status.word()),
            None => sqlx::query("SELECT * FROM jobs WHERE seq < ? ORDER BY seq DESC LIMIT ?"),
        };
        let mut rows = query.bind(cursor).bind(limit as i64 + 1).fetch_all(&self.readers).await?;
        let more = rows.len() > limit;
        rows.truncate(limit);
        let next =
            rows.last().filter(|_| more).map(|row| row.try_get::<i64, _>("seq")).transpose()?;
        Ok(JobPage {
            jobs: rows.iter().map(job).collect::<Result<_, _>>()?,
            next: next.map(|seq| seq.to_string()),
        })
    }

    pub async fn suite(&self, id: &str) -> Result<Option<Suite>, Error> {
        let row = sqlx::query("SELECT * FROM suites WHERE job_id = ?").bind(id);
        row.fetch_optional(&self.readers).await?.as_ref().map(suite).transpose()
    }

    /// Starts the job that has waited longest.
    pub async fn claim(&self) -> Result<Option<Claim>, Error> {
        let mut rows: Vec<(String, i64, String, String)> = sqlx::query_as(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, started_at = ?
             WHERE seq = (SELECT min(seq) FROM jobs WHERE status = 'queued')
             RETURNING id, attempt, request, warnings",
        )
        .bind(now()?)
        .fetch_all(&self.writer)
        .await?;
        let Some((id, attempt, request, warnings)) = rows.pop() else { return Ok(None) };
        Ok(Some(Claim { id, attempt, request, warnings: from_json(&warnings)? }))
    }

    /// Saves a running job's progress. Returns whether the run is still wanted.
    pub async fn heartbeat(
        &self,
        claim: &Claim,
        progress: Option<&Progress>,
    ) -> Result<bool, Error> {
        let update = sqlx::query(
            "UPDATE jobs SET progress = ?
             WHERE id = ? AND attempt = ? AND status = 'running' AND NOT cancel_requested",
        );
        let update =
            update.bind(progress.map(to_json).transpose()?).bind(&claim.id).bind(claim.attempt);
        Ok(update.execute(&self.writer).await?.rows_affected() > 0)
    }

    /// Ends a job and stores its suite, both or neither. A cancellation that was accepted stands,
    /// however the run ended.
    pub async fn finish(&self, claim: &Claim, ending: &Ending) -> Result<(), Error> {
        let mut warnings = claim.warnings.clone();
        let later = ending.outcome.iter().flat_map(|outcome| &outcome.warnings);
        warnings.extend(later.filter(|warning| !claim.warnings.contains(warning)).cloned());

        let mut transaction = self.writer.begin_with("BEGIN IMMEDIATE").await?;
        let update = sqlx::query(
            "UPDATE jobs SET status = iif(cancel_requested, 'cancelled', ?),
                 error = iif(cancel_requested, NULL, ?),
                 finished_at = ?, progress = ?, result = ?, warnings = ?
             WHERE id = ? AND attempt = ? AND status = 'running'",
        )
        .bind(ending.status.word())
        .bind(ending.error.as_ref().map(to_json).transpose()?)
        .bind(now()?)
        .bind(ending.progress.as_ref().map(to_json).transpose()?)
        .bind(ending.outcome.as_ref().map(|outcome| to_json(&outcome.summary)).transpose()?)
        .bind(to_json(&warnings)?)
        .bind(&claim.id)
        .bind(claim.attempt);
        let still_ours = update.execute(&mut *transaction).await?.rows_affected() > 0;
        if let Some(Outcome { suite, .. }) = ending.outcome.as_ref().filter(|_| still_ours) {
            sqlx::query(
                "INSERT OR REPLACE INTO suites (job_id, factors, cells, ids, kept_rows, origin)
                 VALUES (?, ?, ?, ?, ?, ?)",
            )
            .bind(&claim.id)
            .bind(to_json(&suite.model.factors())?)
            .bind(pack(suite))
            .bind(suite.ids.as_ref().map(to_json).transpose()?)
            .bind(suite.kept_rows as i64)
            .bind(to_json(&*suite.model.origin)?)
            .execute(&mut *transaction)
            .await?;
        }
        transaction.commit().await
    }

    /// Puts the jobs that an earlier server left running back in the queue, and counts them. Those
    /// that were being cancelled end as cancelled.
    pub async fn recover(&self) -> Result<u64, Error> {
        let cancel = "UPDATE jobs SET status = 'cancelled', finished_at = ? WHERE status = 'running' AND cancel_requested";
        sqlx::query(cancel).bind(now()?).execute(&self.writer).await?;
        let requeue = "UPDATE jobs SET status = 'queued', started_at = NULL, progress = NULL WHERE status = 'running'";
        Ok(sqlx::query(requeue).execute(&self.writer).await?.rows_affected())
    }

    /// Cancels a queued job, and marks a running one for its worker to end.
    pub async fn request_cancel(&self, id: &str) -> Result<(), Error> {
        let update = sqlx::query(
            "UPDATE jobs SET cancel_requested = 1,
                 finished_at = iif(status = 'queued', ?, NULL),
                 status = iif(status = 'queued', 'cancelled', status)
             WHERE id = ? AND status IN ('queued', 'running')",
        );
        update.bind(now()?).bind(id).execute(&self.writer).await.map(drop)
    }

    /// Returns whether there was such a job.
    pub async fn delete(&self, id: &str) -> Result<bool, Error> {
        let deleted =
            sqlx::query("DELETE FROM jobs WHERE id = ?").bind(id).execute(&self.writer).await?;
        Ok(deleted.rows_affected() > 0)
    }
}

/// Keeps out a second server, which would take this one's running jobs for interrupted ones. The
/// lock is on a file of its own, where it cannot disturb SQLite's, and it ends with the process.
fn lock(database: &Path) -> io::Result<File> {
    let mut path = database.as_os_str().to_owned();
    path.push("-lock");
    let file = File::create(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(io::Error::other("another server is using it; choose another with --database-url"))
        }
        // A file system without locks is no reason not to serve.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Always the same length, so that times sort as text.
fn now() -> Result<String, Error> {
    let format = time::macros::format_description!(
        "[year]-[month]-[day]T[hour]:[minute]:[second].[subsecond digits:3]Z"
    );
    time::OffsetDateTime::now_utc().format(format).map_err(|error| Error::Encode(error.into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Runner;

    async fn store_with_a_running_job() -> (Store, Claim, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Store::open(&format!("sqlite://{}/jobs.db", folder.path().display())).await.unwrap();
        store.insert(&Request::new().levels("2^3"), 60, &[]).await.unwrap();
        let claim = store.claim().await.unwrap().unwrap();
        (store, claim, folder)
    }

    fn success() -> Ending {
        let outcome = Runner::new().generate(&Request::new().levels("2^3")).ok();
        Ending { status: Status::Succeeded, progress: None, outcome, error: None }
    }

    async fn status(store: &Store, claim: &Claim) -> Status {
        store.get(&claim.id).await.unwrap().unwrap().status
    }

    #[tokio::test]
    async fn a_superseded_attempt_writes_nothing() {
        let (store, first, _folder) = store_with_a_running_job().await;
        assert_eq!(store.recover().await.unwrap(), 1);
        let second = store.claim().await.unwrap().unwrap();

        assert!(!store.heartbeat(&first, None).await.unwrap());
        store.finish(&first, &success()).await.unwrap();
        assert_eq!(status(&store, &first).await, Status::Running);
        assert!(store.suite(&first.id).await.unwrap().is_none());
        assert!(store.heartbeat(&second, None).await.unwrap());
    }

    #[tokio::test]
    async fn a_cancellation_survives_a_crash() {
        let (store, claim, _folder) = store_with_a_running_job().await;
        store.request_cancel(&claim.id).await.unwrap();
        assert_eq!(store.recover().await.unwrap(), 0);
        assert_eq!(status(&store, &claim).await, Status::Cancelled);
    }

    #[tokio::test]
    async fn a_job_cancelled_as_it_finishes_keeps_its_suite_until_it_is_deleted() {
        let (store, claim, _folder) = store_with_a_running_job().await;
        store.request_cancel(&claim.id).await.unwrap();
        store.finish(&claim, &success()).await.unwrap();
        assert_eq!(status(&store, &claim).await, Status::Cancelled);
        assert!(store.suite(&claim.id).await.unwrap().is_some());

        assert!(store.delete(&claim.id).await.unwrap());
        assert!(store.suite(&claim.id).await.unwrap().is_none());
    }
}
