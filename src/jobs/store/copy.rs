//! Copies the jobs of one store into another.

use sqlx::Error;

use super::Store;
use super::database::{Record, Statement, sql};
use super::open::Location;

/// Every column but the key, and the place in the order and the lease, which mean nothing in another store.
const JOB_TEXTS: &str = "id, name, status, created_at, started_at, finished_at, request, warnings, progress, \
    result, error, fingerprint, reused_from, earlier_progress";
const JOB_INTEGERS: &str = "attempt, cancel_requested, timeout_s, crashes, small, memory_bytes";
const SUITE_TEXTS: &str = "job_id, factors, ids, origin, summary";

/// Copies the jobs in their order, each with its suite or not at all. Returns how many were copied,
/// and how many were there already. One that was running is taken up by the first worker.
pub(crate) async fn copy(from: Location, to: Location) -> Result<(u64, u64), Error> {
    let (from, to) = (Store::open(from).await?, Store::open(to).await?);
    let counts = copy_jobs(&from, &to).await;
    from.close().await;
    to.close().await;
    counts
}

pub(super) async fn copy_jobs(from: &Store, to: &Store) -> Result<(u64, u64), Error> {
    let (mut last, mut counts) = (0, (0, 0));
    let next = "SELECT * FROM jobs WHERE seq > $1 ORDER BY seq LIMIT 1";
    while let Some(job) = from.0.read(sql(next).bind(last)).await?.pop() {
        last = job.get("seq")?;
        let mut rest = Vec::new();
        for suite in from
            .0
            .read(sql("SELECT * FROM suites WHERE job_id = $1").bind(job.get::<&str>("id")?))
            .await?
        {
            rest.push(insertion("suites", &suite, [SUITE_TEXTS, "kept_rows", "cells"], "")?);
        }
        // A client may have used the same key for a job of the other store, which then keeps it.
        let key = sql(
            "UPDATE jobs SET idempotency_key = $2 WHERE id = $1 AND NOT EXISTS (SELECT seq FROM jobs WHERE idempotency_key = $2)",
        );
        rest.push(
            key.bind(job.get::<&str>("id")?).bind(job.get::<Option<String>>("idempotency_key")?),
        );
        let job = insertion(
            "jobs",
            &job,
            [JOB_TEXTS, JOB_INTEGERS, ""],
            "ON CONFLICT (id) DO NOTHING RETURNING seq",
        )?;
        match to.0.write_then(job, rest).await?.is_empty() {
            false => counts.0 += 1,
            true => counts.1 += 1,
        }
    }
    Ok(counts)
}

/// `columns` lists the texts, the integers and the bytes.
fn insertion(
    table: &str,
    record: &Record,
    columns: [&str; 3],
    ending: &str,
) -> Result<Statement, Error> {
    let kinds =
        columns.map(|list| list.split(", ").filter(|name| !name.is_empty()).collect::<Vec<_>>());
    let names = kinds.concat();
    let places: Vec<String> = (1..=names.len()).map(|place| format!("${place}")).collect();
    let mut statement = sql(format!(
        "INSERT INTO {table} ({}) VALUES ({}) {ending}",
        names.join(", "),
        places.join(", ")
    ));
    let [texts, integers, bytes] = kinds;
    for name in texts {
        statement = statement.bind(record.get::<Option<String>>(name)?);
    }
    for name in integers {
        statement = statement.bind(record.get::<i64>(name)?);
    }
    for name in bytes {
        statement = statement.bind(record.get::<Vec<u8>>(name)?);
    }
    Ok(statement)
}
