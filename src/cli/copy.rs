//! `locarray copy-store`, which copies the jobs and hunts of a SQLite file into another store.

use super::database::location;
use super::failure::{Failure, failed};
use super::messages::note;
use crate::jobs::{Location, copy};
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The SQLite store, whose server must be stopped
    #[arg(long, default_value = "sqlite://locarray.db", value_name = "URL")]
    from: String,
    /// The store that gets its jobs and hunts, such as postgres://…
    #[arg(long, env = "LOCARRAY_DATABASE_URL", hide_env_values = true, value_name = "URL")]
    to: String,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let to = location(&args.to)?;
    let from = location(&args.from)?;
    if !matches!(&from, Location::Sqlite { path: Some(path), .. } if path.is_file()) {
        return Err(Failure::BadInput(format!(
            "--from must be a SQLite file, and there is none at {from}"
        )));
    }
    let action = format!("copy {from} to {to}");
    let runtime = tokio::runtime::Runtime::new().map_err(|error| failed("start", error))?;
    let counts = runtime.block_on(copy(from, to)).map_err(|error| failed(&action, error))?;

    let jobs = counted(counts.jobs.copied, "job");
    let hunts = match counts.hunts.copied {
        0 => String::new(),
        copied => format!(" and {}", counted(copied, "hunt")),
    };
    let skipped = counts.jobs.skipped + counts.hunts.skipped;
    let already = if skipped > 0 {
        format!(", and left {skipped} that had been copied before")
    } else {
        String::new()
    };
    note(&format!("copied {jobs}{hunts}{already}"));
    Ok(())
}
