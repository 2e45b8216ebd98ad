//! Where a database is, and how a SQLite file is opened, created and brought up to date.
//!
//! SQLite keeps a write-ahead log with `synchronous=FULL`, so a job that was accepted is on disk.
//! One connection writes, which spares writers SQLite's lock; a pool of others reads.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Error, SqlitePool};

use super::migrations::{SQLITE, explain_error, migrator};
use super::postgres_url::PostgresUrl;

const READERS: u32 = 4;

/// Where jobs are kept.
#[derive(Clone)]
pub(crate) enum Location {
    Sqlite {
        options: Box<SqliteConnectOptions>,
        /// This is `None` for a database in memory.
        path: Option<PathBuf>,
    },
    Postgres(Box<PostgresUrl>),
}

impl FromStr for Location {
    type Err = String;

    /// The error does not repeat the URL, because it may hold a password.
    fn from_str(url: &str) -> Result<Self, String> {
        let invalid = |error: Error| format!("the database URL cannot be read: {error}");
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => {
                let options = SqliteConnectOptions::from_str(url).map_err(invalid)?;
                let in_memory = url.contains(":memory:") || url.contains("mode=memory");
                let path = (!in_memory).then(|| options.get_filename().to_owned());
                Ok(Self::Sqlite { options: Box::new(options), path })
            }
            Some("postgres" | "postgresql") => {
                Ok(Self::Postgres(Box::new(PostgresUrl::parse(url)?)))
            }
            _ => Err(
                "the database URL must start with sqlite: or postgres:, as in sqlite://locarray.db"
                    .to_owned(),
            ),
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Sqlite { path: Some(path), .. } => write!(f, "sqlite://{}", path.display()),
            Self::Sqlite { path: None, .. } => f.write_str("sqlite::memory:"),
            Self::Postgres(url) => {
                let options = &url.options;
                let host = options.get_host();
                let port = options.get_port();
                write!(f, "postgres://{host}:{port}/{}", options.get_database().unwrap_or_default())
            }
        }
    }
}

pub(super) struct SqliteFile {
    writer: SqlitePool,
    pub readers: SqlitePool,
    /// This is `None` for a database in memory.
    path: Option<PathBuf>,
    /// The identity of the file that was at the path when it was opened.
    opened_identity: Option<u64>,
    _lock: Option<File>,
}

impl SqliteFile {
    pub async fn open(options: SqliteConnectOptions, path: Option<PathBuf>) -> Result<Self, Error> {
        let options = options.create_if_missing(true).journal_mode(SqliteJournalMode::Wal);
        let options = options.synchronous(SqliteSynchronous::Full).disable_statement_logging();
        let lock = path
            .as_deref()
            .map(lock)
            .transpose()
            .map_err(|error| Error::InvalidArgument(error.to_string()))?;
        // A database in memory lasts only while a connection does, so these never expire.
        let pool = |size| {
            let options = SqlitePoolOptions::new().max_connections(size).test_before_acquire(false);
            options.idle_timeout(None).max_lifetime(None)
        };
        let writer = pool(1).connect_with(options.clone()).await?;
        if let Err(error) = migrator(SQLITE).run(&writer).await {
            writer.close().await;
            return Err(explain_error(error));
        }
        let readers = pool(READERS)
            .min_connections(READERS)
            .connect_with(options.pragma("query_only", "ON"))
            .await?;
        let opened_identity = path.as_deref().and_then(file_identity);
        Ok(Self { writer, readers, path, opened_identity, _lock: lock })
    }

    /// SQLite would go on writing to a file that has been deleted, and all of that would be lost.
    pub fn writer(&self) -> Result<&SqlitePool, Error> {
        if self.path.as_deref().and_then(file_identity) != self.opened_identity {
            let message = "its file has been moved, replaced or deleted";
            return Err(Error::InvalidArgument(message.to_owned()));
        }
        Ok(&self.writer)
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

/// The inode at a path, or where there are no inodes, just whether a file is there.
fn file_identity(path: &Path) -> Option<u64> {
    #[cfg(unix)]
    return path.metadata().ok().map(|metadata| std::os::unix::fs::MetadataExt::ino(&metadata));
    #[cfg(not(unix))]
    return path.exists().then_some(0);
}

/// Keeps out a second server, which would take this one's running jobs for interrupted ones. The
/// lock is on a file of its own, where it cannot disturb SQLite's, and it ends with the process.
fn lock(database: &Path) -> std::io::Result<File> {
    let mut path = database.as_os_str().to_owned();
    path.push("-lock");
    let file = File::create(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(std::io::Error::other(
            "another server is using it; stop that, or choose another database",
        )),
        // A file system without locks is no reason not to serve.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}
