//! Copies the jobs and hunts of one store into another.

use sqlx::Error;

use super::database::{Record, Statement, sql};
use super::open::Location;
use super::{Store, Table};

/// The columns of a table that are copied, by their type. The order in the queue and the leases mean
/// nothing in another store, and are left out. The idempotency key is copied by itself.
struct Columns {
    table: &'static str,
    texts: &'static str,
    integers: &'static str,
    blobs: &'static str,
}

const JOBS: Columns = Columns {
    table: "jobs",
    texts: "id, name, owner, status, created_at, started_at, finished_at, request, warnings, progress, \
        result, error, fingerprint, reused_from, earlier_progress",
    integers: "attempt, cancel_requested, timeout_s, crashes, small, memory_bytes",
    blobs: "",
};
const SUITES: Columns = Columns {
    table: "suites",
    texts: "job_id, factors, ids, origin, summary",
    integers: "kept_rows, needs_recheck",
    blobs: "cells",
};
const HUNTS: Columns = Columns {
    table: "hunts",
    texts: "id, name, owner, status, thought, job_id, fingerprint, created_at, queued_at, finished_at, \
        request, warnings, factors, origin, opening, report, uncounted, command, program, progress, error",
    integers: "attempt, crashes, small, memory_bytes, timeout_s, batch, max_runs, suite_rows, \
        open_round, rounds, runs, passed, failed, skipped",
    blobs: "",
};
const HUNT_TESTS: Columns = Columns {
    table: "hunt_tests",
    texts: "hunt_id, test, outcome",
    integers: "place, round",
    blobs: "",
};

/// What became of the rows of one table.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct RowCounts {
    pub copied: u64,
    /// These were in the other store already.
    pub skipped: u64,
}

pub(crate) struct CopyCounts {
    pub jobs: RowCounts,
    pub hunts: RowCounts,
}

/// Copies the jobs and then the hunts in their order, each whole or not at all. What was running
/// arrives with a lease that has run out, and so is taken up by the first worker.
pub(crate) async fn copy(from: Location, to: Location) -> Result<CopyCounts, Error> {
    let from = Store::open(from).await?;
    let to = Store::open(to).await?;
    let counts = copy_both_tables(&from, &to).await;
    from.close().await;
    to.close().await;
    counts
}

async fn copy_both_tables(from: &Store, to: &Store) -> Result<CopyCounts, Error> {
    let jobs = copy_table(from, to, Table::Jobs).await?;
    let hunts = copy_table(from, to, Table::Hunts).await?;
    Ok(CopyCounts { jobs, hunts })
}

/// Copies each job with its suite, or each hunt with its tests.
pub(super) async fn copy_table(from: &Store, to: &Store, table: Table) -> Result<RowCounts, Error> {
    let (parent, child, foreign_key) = match table {
        Table::Jobs => (JOBS, SUITES, "job_id"),
        Table::Hunts => (HUNTS, HUNT_TESTS, "hunt_id"),
    };
    let table = table.name();
    let select_next = format!("SELECT * FROM {table} WHERE seq > $1 ORDER BY seq LIMIT 1");
    let select_children = format!("SELECT * FROM {} WHERE {foreign_key} = $1", child.table);
    // A client may have used the same key in the other store, where it then stays.
    let set_key = format!(
        "UPDATE {table} SET idempotency_key = $2
         WHERE id = $1 AND NOT EXISTS (SELECT seq FROM {table} WHERE idempotency_key = $2)"
    );

    let mut counts = RowCounts::default();
    let mut last_seq: i64 = 0;
    while let Some(row) = from.database.read(sql(&select_next).bind(last_seq)).await?.pop() {
        last_seq = row.get("seq")?;
        let id: String = row.get("id")?;
        let key: Option<String> = row.get("idempotency_key")?;

        let insert = parent.insert(&row, "ON CONFLICT (id) DO NOTHING RETURNING seq")?;
        let mut further = Vec::new();
        for child_row in from.database.read(sql(&select_children).bind(&*id)).await? {
            further.push(child.insert(&child_row, "")?);
        }
        further.push(sql(&set_key).bind(id).bind(key));
        if to.database.write_then(insert, further).await?.is_empty() {
            counts.skipped += 1;
        } else {
            counts.copied += 1;
        }
    }
    Ok(counts)
}

impl Columns {
    /// An `INSERT` of these columns of `row`, with `suffix` at its end.
    fn insert(&self, row: &Record, suffix: &str) -> Result<Statement, Error> {
        let all: Vec<&str> =
            [self.texts, self.integers, self.blobs].into_iter().flat_map(names).collect();
        let placeholders: Vec<String> =
            (1..=all.len()).map(|number| format!("${number}")).collect();
        let mut insert = sql(format!(
            "INSERT INTO {} ({}) VALUES ({}) {suffix}",
            self.table,
            all.join(", "),
            placeholders.join(", ")
        ));
        for column in names(self.texts) {
            insert = insert.bind(row.get::<Option<String>>(column)?);
        }
        for column in names(self.integers) {
            insert = insert.bind(row.get::<i64>(column)?);
        }
        for column in names(self.blobs) {
            insert = insert.bind(row.get::<Vec<u8>>(column)?);
        }
        Ok(insert)
    }
}

fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split(", ").filter(|name| !name.is_empty())
}
