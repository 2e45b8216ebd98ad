//! SQLite and PostgreSQL behind one way to run a statement, so that each statement is written once.
//!
//! A statement numbers its values `$1`, `$2`, …, and may hold what the dialects spell differently:
//!
//! - `{now}` is the database's clock in milliseconds.
//! - `{unless locked}` ends a `SELECT` that locks its rows, and skips those that others have locked.
//! - `{and keep it}` ends a `SELECT` whose rows must not be deleted before the transaction ends.
//!
//! SQLite has one writer, and so needs neither kind of lock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, Decode, Error, Executor, PgPool, Postgres, Row, Sqlite, Type};

use super::open::SqliteFile;

/// A server that does not answer within this is taken to be away.
const ANSWER_TIME: Duration = Duration::from_secs(30);

pub(super) enum Value {
    Integer(i64),
    Text(Option<String>),
    Bytes(Vec<u8>),
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

/// A flag is stored as 0 or 1 in both databases.
impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Integer(i64::from(flag))
    }
}

/// A duration is given in milliseconds, so that it can be added to `{now}`.
impl From<Duration> for Value {
    fn from(duration: Duration) -> Self {
        Self::Integer(duration.as_millis() as i64)
    }
}

impl From<Option<String>> for Value {
    fn from(text: Option<String>) -> Self {
        Self::Text(text)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(Some(text))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(Some(text.to_owned()))
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

/// SQL with its values. The text is made only of the store's constants; whatever a user gave is a value.
pub(in crate::jobs) struct Statement {
    text: String,
    values: Vec<Value>,
}

pub(super) fn sql(text: impl Into<String>) -> Statement {
    Statement { text: text.into(), values: Vec::new() }
}

/// Defines the method that runs a statement on one database. A generic function would need a bound
/// for every type of value.
macro_rules! dialect {
    (fn $name:ident for $database:ident, now: $now:literal, unless_locked: $unless_locked:literal, and_keep_it: $and_keep_it:literal) => {
        async fn $name(
            self,
            executor: impl Executor<'_, Database = $database>,
        ) -> Result<Vec<Record>, Error> {
            let text = self
                .text
                .replace("{now}", $now)
                .replace("{unless locked}", $unless_locked)
                .replace("{and keep it}", $and_keep_it);
            let mut query = sqlx::query::<$database>(AssertSqlSafe(text));
            for value in self.values {
                query = match value {
                    Value::Integer(integer) => query.bind(integer),
                    Value::Text(text) => query.bind(text),
                    Value::Bytes(bytes) => query.bind(bytes),
                };
            }
            // `fetch_all` runs a statement to its end, so a write has been committed on return.
            let rows = query.fetch_all(executor).await?;
            Ok(rows.into_iter().map(Record::$database).collect())
        }
    };
}

impl Statement {
    pub(super) fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    dialect!(
        fn on_sqlite for Sqlite,
        now: "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
        unless_locked: "",
        and_keep_it: ""
    );
    dialect!(
        fn on_postgres for Postgres,
        now: "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)",
        unless_locked: "FOR UPDATE SKIP LOCKED",
        and_keep_it: "FOR KEY SHARE"
    );
}

/// A row that either database has returned.
pub(super) enum Record {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl Record {
    pub fn get<'a, T>(&'a self, column: &str) -> Result<T, Error>
    where
        T: Decode<'a, Sqlite> + Type<Sqlite> + Decode<'a, Postgres> + Type<Postgres>,
    {
        match self {
            Self::Sqlite(row) => row.try_get(column),
            Self::Postgres(row) => row.try_get(column),
        }
    }

    pub fn get_flag(&self, column: &str) -> Result<bool, Error> {
        Ok(self.get::<i64>(column)? == 1)
    }

    pub fn get_count(&self, column: &str) -> Result<usize, Error> {
        Ok(self.get::<i64>(column)? as usize)
    }

    /// Reads a column in which 0 stands for no value.
    pub fn get_positive(&self, column: &str) -> Result<Option<usize>, Error> {
        let number = self.get_count(column)?;
        Ok((number > 0).then_some(number))
    }
}

pub(super) enum Engine {
    Sqlite(SqliteFile),
    Postgres(PgPool),
}

pub(super) struct Database {
    pub engine: Engine,
    /// Set when a write fails, as on a full disk, where reads go on working.
    write_failed: AtomicBool,
}

impl Database {
    pub fn new(engine: Engine) -> Self {
        Self { engine, write_failed: AtomicBool::new(false) }
    }

    pub async fn read(&self, statement: Statement) -> Result<Vec<Record>, Error> {
        match &self.engine {
            Engine::Sqlite(file) => statement.on_sqlite(&file.readers).await,
            Engine::Postgres(pool) => with_time_limit(statement.on_postgres(pool)).await,
        }
    }

    pub async fn write(&self, statement: Statement) -> Result<Vec<Record>, Error> {
        let outcome = match &self.engine {
            Engine::Sqlite(file) => statement.on_sqlite(file.writer()?).await,
            Engine::Postgres(pool) => with_time_limit(statement.on_postgres(pool)).await,
        };
        outcome.inspect_err(|_| self.note_failed_write())
    }

    /// Runs `first`, and if it returns a row, the `further` statements, all in one transaction.
    /// Returns the rows of `first`.
    pub async fn write_then(
        &self,
        first: Statement,
        further: Vec<Statement>,
    ) -> Result<Vec<Record>, Error> {
        macro_rules! transaction {
            ($begin:expr, $run:ident) => {
                async {
                    let mut transaction = $begin.await?;
                    let rows = first.$run(&mut *transaction).await?;
                    if !rows.is_empty() {
                        for statement in further {
                            statement.$run(&mut *transaction).await?;
                        }
                    }
                    transaction.commit().await.map(|()| rows)
                }
            };
        }
        let outcome = match &self.engine {
            Engine::Sqlite(file) => {
                transaction!(file.writer()?.begin_with("BEGIN IMMEDIATE"), on_sqlite).await
            }
            Engine::Postgres(pool) => {
                with_time_limit(transaction!(pool.begin(), on_postgres)).await
            }
        };
        outcome.inspect_err(|_| self.note_failed_write())
    }

    /// Fails while a job could not be stored. It writes only if the last write failed.
    pub async fn check_writable(&self) -> Result<(), Error> {
        if let Engine::Sqlite(file) = &self.engine {
            file.writer()?;
        }
        if self.write_failed.swap(false, Ordering::Relaxed) {
            self.write(sql("UPDATE probe SET writes = writes + 1")).await?;
        }
        Ok(())
    }

    pub async fn close(&self) {
        match &self.engine {
            Engine::Sqlite(file) => file.close().await,
            Engine::Postgres(pool) => pool.close().await,
        }
    }

    fn note_failed_write(&self) {
        self.write_failed.store(true, Ordering::Relaxed);
    }
}

async fn with_time_limit<T>(work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    tokio::time::timeout(ANSWER_TIME, work)
        .await
        .map_err(|_| Error::Io(std::io::ErrorKind::TimedOut.into()))?
}
