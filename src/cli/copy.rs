//! `locarray copy-store`.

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
    let (to, from) = (location(&args.to)?, location(&args.from)?);
    if !matches!(&from, Location::Sqlite(_, Some(path)) if path.is_file()) {
        return Err(Failure::BadInput(format!(
            "--from must be a SQLite file, and there is none at {from}"
        )));
    }
    let action = format!("copy {from} to {to}");
    let runtime = tokio::runtime::Runtime::new().map_err(|error| failed("start", error))?;
    let [(jobs, old_jobs), (hunts, old_hunts)] =
        runtime.block_on(copy(from, to)).map_err(|error| failed(&action, error))?;
    let skipped = old_jobs + old_hunts;
    let hunts = if hunts > 0 { format!(" and {}", counted(hunts, "hunt")) } else { String::new() };
    let already = if skipped > 0 {
        format!(", and left {skipped} that had been copied before")
    } else {
        String::new()
    };
    note(&format!("copied {}{hunts}{already}", counted(jobs, "job")));
    Ok(())
}
