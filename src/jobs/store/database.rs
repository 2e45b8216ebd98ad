//! SQLite and PostgreSQL behind one way to run a statement, so that each statement is written once.
//!
//! A statement numbers its values `$1`, `$2`, …, and may hold what the dialects spell differently:
//! `{now}` is the database's clock in milliseconds, and `{unless locked}` and `{and keep it}` end a
//! `SELECT`. SQLite has one writer, and so needs neither of those.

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

macro_rules! values {
    ($($from:ty => $make:expr),* $(,)?) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                $make(value)
            }
        }
    )*};
}
values!(
    i64 => Self::Integer,
    bool => |flag| Self::Integer(i64::from(flag)),
    Option<String> => Self::Text,
    String => |text| Self::Text(Some(text)),
    &str => |text: &str| Self::Text(Some(text.to_owned())),
    Vec<u8> => Self::Bytes,
);

/// Its text is made only of this module's own constants. Whatever a user gave is a value.
pub(super) struct Statement {
    text: String,
    values: Vec<Value>,
}

pub(super) fn sql(text: impl Into<String>) -> Statement {
    Statement { text: text.into(), values: Vec::new() }
}

macro_rules! dialect {
    ($name:ident, $database:ident, $now:literal, $unless_locked:literal, $keep:literal) => {
        // `fetch_all` runs a statement to its end, so a write has been committed on return.
        async fn $name(
            self,
            executor: impl Executor<'_, Database = $database>,
        ) -> Result<Vec<Record>, Error> {
            let text = self.text.replace("{now}", $now).replace("{unless locked}", $unless_locked);
            let text = text.replace("{and keep it}", $keep);
            let bind = |query: sqlx::query::Query<'static, $database, _>, value| match value {
                Value::Integer(integer) => query.bind(integer),
                Value::Text(text) => query.bind(text),
                Value::Bytes(bytes) => query.bind(bytes),
            };
            let query = self.values.into_iter().fold(sqlx::query(AssertSqlSafe(text)), bind);
            Ok(query.fetch_all(executor).await?.into_iter().map(Record::$database).collect())
        }
    };
}

impl Statement {
    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    dialect!(on_sqlite, Sqlite, "CAST(unixepoch('subsec') * 1000 AS INTEGER)", "", "");
    dialect!(
        on_postgres,
        Postgres,
        "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)",
        "FOR UPDATE SKIP LOCKED",
        "FOR KEY SHARE"
    );
}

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
            Engine::Postgres(pool) => in_time(statement.on_postgres(pool)).await,
        }
    }

    pub async fn write(&self, statement: Statement) -> Result<Vec<Record>, Error> {
        self.noted(match &self.engine {
            Engine::Sqlite(file) => statement.on_sqlite(file.writer()?).await,
            Engine::Postgres(pool) => in_time(statement.on_postgres(pool)).await,
        })
    }

    /// Runs `first`, and if it returns a row, `rest`: all of them or none.
    pub async fn write_then(
        &self,
        first: Statement,
        rest: Vec<Statement>,
    ) -> Result<Vec<Record>, Error> {
        macro_rules! within {
            ($begin:expr, $on:ident) => {
                async {
                    let mut transaction = $begin.await?;
                    let rows = first.$on(&mut *transaction).await?;
                    for statement in
                        rest.into_iter().filter(|_| !rows.is_empty()).collect::<Vec<_>>()
                    {
                        statement.$on(&mut *transaction).await?;
                    }
                    transaction.commit().await.map(|()| rows)
                }
            };
        }
        self.noted(match &self.engine {
            Engine::Sqlite(file) => {
                within!(file.writer()?.begin_with("BEGIN IMMEDIATE"), on_sqlite).await
            }
            Engine::Postgres(pool) => in_time(within!(pool.begin(), on_postgres)).await,
        })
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

    fn noted<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        outcome.inspect_err(|_| self.write_failed.store(true, Ordering::Relaxed))
    }
}

async fn in_time<T>(work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    tokio::time::timeout(ANSWER_TIME, work)
        .await
        .map_err(|_| Error::Io(std::io::ErrorKind::TimedOut.into()))?
}
