//! Copies the jobs and hunts of one store into another.

use sqlx::Error;

use super::database::{Record, Statement, sql};
use super::open::Location;
use super::{Store, Table};

/// The texts, integers and bytes of a table.
type Columns = [&'static str; 3];

/// Every column but the key, and the place in the order and the leases, which mean nothing in another store.
const JOB: Columns = [
    "id, name, owner, status, created_at, started_at, finished_at, request, warnings, progress, result, error, \
     fingerprint, reused_from, earlier_progress",
    "attempt, cancel_requested, timeout_s, crashes, small, memory_bytes",
    "",
];
const SUITE: Columns = ["job_id, factors, ids, origin, summary", "kept_rows", "cells"];
const HUNT: Columns = [
    "id, name, owner, status, thought, job_id, fingerprint, created_at, queued_at, finished_at, request, warnings, \
     factors, origin, opening, report, uncounted, command, progress, error",
    "attempt, crashes, small, memory_bytes, timeout_s, batch, max_runs, suite_rows, open_round, rounds, \
     runs, passed, failed, skipped",
    "",
];
const HUNT_TEST: Columns = ["hunt_id, test, outcome", "place, round", ""];

/// Copies the jobs and then the hunts in their order, each whole or not at all. Returns for both how
/// many were copied, and how many were there already. What was running is taken up by the first worker.
pub(crate) async fn copy(from: Location, to: Location) -> Result<[(u64, u64); 2], Error> {
    let (from, to) = (Store::open(from).await?, Store::open(to).await?);
    let counts = async {
        Ok([
            copy_table(&from, &to, Table::Jobs).await?,
            copy_table(&from, &to, Table::Hunts).await?,
        ])
    };
    let counts = counts.await;
    from.close().await;
    to.close().await;
    counts
}

pub(super) async fn copy_table(
    from: &Store,
    to: &Store,
    table: Table,
) -> Result<(u64, u64), Error> {
    let (columns, parts, part_columns) = match table {
        Table::Jobs => (JOB, "suites", SUITE),
        Table::Hunts => (HUNT, "hunt_tests", HUNT_TEST),
    };
    let (noun, table, mut last, mut counts) = (table.noun(), table.name(), 0, (0, 0));
    let next = format!("SELECT * FROM {table} WHERE seq > $1 ORDER BY seq LIMIT 1");
    while let Some(row) = from.0.read(sql(&next).bind(last)).await?.pop() {
        last = row.get("seq")?;
        let (id, mut rest) = (row.get::<String>("id")?, Vec::new());
        let own_parts = sql(format!("SELECT * FROM {parts} WHERE {noun}_id = $1")).bind(&*id);
        for part in from.0.read(own_parts).await? {
            rest.push(insertion(parts, &part, part_columns, "")?);
        }
        // A client may have used the same key in the other store, where it then stays.
        let key = sql(format!(
            "UPDATE {table} SET idempotency_key = $2 WHERE id = $1 AND NOT EXISTS (SELECT seq FROM {table} WHERE idempotency_key = $2)"
        ));
        rest.push(key.bind(id).bind(row.get::<Option<String>>("idempotency_key")?));
        let first = insertion(table, &row, columns, "ON CONFLICT (id) DO NOTHING RETURNING seq")?;
        match to.0.write_then(first, rest).await?.is_empty() {
            false => counts.0 += 1,
            true => counts.1 += 1,
        }
    }
    Ok(counts)
}

fn insertion(
    table: &str,
    record: &Record,
    columns: Columns,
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
