//! The migrations of both databases.
//!
//! They are listed by hand, because the driver's macro would have it compiled twice.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Error, SqlStr};

/// Each one's file name and text, in order.
type Files = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../", $folder, "/", $name)))),*]
    };
}

pub(super) const SQLITE: Files = files!("migrations":
    "0001_jobs.sql",
    "0002_kept_rows_and_rules.sql",
    "0003_leases_and_reuse.sql",
    "0004_hunts.sql",
    "0005_owners.sql",
    "0006_attempts.sql",
);
pub(super) const POSTGRES: Files = files!("migrations/postgres": "0001_jobs.sql", "0002_hunts.sql", "0003_owners.sql", "0004_attempts.sql");

pub(super) fn migrator(files: Files) -> Migrator {
    let migration = |(version, &(name, text)): (i64, &(&str, &'static str))| {
        let words = name.trim_end_matches(".sql").split('_').skip(1).collect::<Vec<_>>();
        let (description, text) = (words.join(" ").into(), SqlStr::from_static(text));
        Migration::new(version, description, MigrationType::Simple, text, false)
    };
    Migrator::with_migrations((1..).zip(files).map(migration).collect())
}

pub(super) fn explained(error: MigrateError) -> Error {
    match error {
        MigrateError::VersionMissing(format) => Error::InvalidArgument(format!(
            "it has format {format}, from a newer version of locarray, and was left as it is; upgrade, or choose another database"
        )),
        error => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_lists_are_what_the_driver_finds_in_the_folders() {
        let marks = |migrator: Migrator| -> Vec<_> {
            let mark =
                |own: &Migration| (own.version, own.description.clone(), own.checksum.clone());
            migrator.iter().map(mark).collect()
        };
        for (folder, files) in [("migrations", SQLITE), ("migrations/postgres", POSTGRES)] {
            let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
            assert_eq!(marks(migrator(files)), marks(Migrator::new(folder).await.unwrap()));
        }
    }
}
