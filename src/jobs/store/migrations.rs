//! The migrations of both databases.
//!
//! They are listed by hand, because the driver's macro would have it compiled twice.

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{Error, SqlStr};

pub(super) struct File {
    /// Such as `0001_jobs.sql`.
    name: &'static str,
    text: &'static str,
}

/// The files of a folder, in the order in which they are applied.
macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(File { name: $name, text: include_str!(concat!("../../../", $folder, "/", $name)) }),*]
    };
}

pub(super) const SQLITE: &[File] = files!("migrations":
    "0001_jobs.sql",
    "0002_kept_rows_and_rules.sql",
    "0003_leases_and_reuse.sql",
    "0004_hunts.sql",
    "0005_owners.sql",
    "0006_attempts.sql",
);
pub(super) const POSTGRES: &[File] = files!("migrations/postgres":
    "0001_jobs.sql",
    "0002_hunts.sql",
    "0003_owners.sql",
    "0004_attempts.sql",
);

pub(super) fn migrator(files: &[File]) -> Migrator {
    let mut migrations = Vec::new();
    for (version, file) in (1..).zip(files) {
        let words: Vec<&str> = file.name.trim_end_matches(".sql").split('_').skip(1).collect();
        let description = words.join(" ").into();
        let text = SqlStr::from_static(file.text);
        let no_transaction = false;
        migrations.push(Migration::new(
            version,
            description,
            MigrationType::Simple,
            text,
            no_transaction,
        ));
    }
    Migrator::with_migrations(migrations)
}

/// Puts the refusal of a database from a newer version into words.
pub(super) fn explain_error(error: MigrateError) -> Error {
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
        let identities = |migrator: Migrator| -> Vec<_> {
            let identity = |migration: &Migration| {
                (migration.version, migration.description.clone(), migration.checksum.clone())
            };
            migrator.iter().map(identity).collect()
        };
        for (folder, files) in [("migrations", SQLITE), ("migrations/postgres", POSTGRES)] {
            let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
            assert_eq!(
                identities(migrator(files)),
                identities(Migrator::new(folder).await.unwrap())
            );
        }
    }
}
