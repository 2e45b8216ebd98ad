//! How jobs, suites and tests are laid out in the rows of the database.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Error;

use super::database::Record;
use crate::hunt::Run;
use crate::jobs::job::Job;
use crate::model::{Choice, Factor, LevelId, Model, Rows, Suite};

/// The columns that [`read_job`] reads.
pub(super) const JOB_COLUMNS: &str = "id, name, owner, status, request, timeout_s, progress, result, warnings, error, \
    created_at, started_at, finished_at, reused_from";

pub(super) fn read_job(row: &Record) -> Result<Job, Error> {
    Ok(Job {
        id: row.get("id")?,
        name: row.get("name")?,
        owner: row.get("owner")?,
        status: read_choice(row, "status")?,
        request: from_json(row.get("request")?)?,
        timeout_s: row.get::<i64>("timeout_s")? as u64,
        progress: optional_json(row, "progress")?,
        result: optional_json(row, "result")?,
        warnings: from_json(row.get("warnings")?)?,
        error: optional_json(row, "error")?,
        created_at: row.get("created_at")?,
        started_at: row.get("started_at")?,
        finished_at: row.get("finished_at")?,
        reused_from: row.get("reused_from")?,
    })
}

/// Reads a column that holds one of the words of a [`Choice`].
pub(super) fn read_choice<T: Choice>(row: &Record, column: &str) -> Result<T, Error> {
    T::parse(column, row.get(column)?).map_err(|error| Error::Decode(error.into()))
}

/// A stored run, once it is sure to fit the factors of its hunt.
pub(super) fn checked_run(run: Run, factors: &[Factor]) -> Result<Run, Error> {
    if !run.fits(factors) {
        return Err(Error::Decode("a stored test does not fit its factors".into()));
    }
    Ok(run)
}

/// Decodes off the async threads. A page may hold hundreds of large requests, and a suite ten million cells.
pub(super) async fn decode_off_thread<T: Send + 'static>(
    decode: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    tokio::task::spawn_blocking(decode).await.map_err(|error| Error::Decode(error.into()))?
}

/// The suite as it is written out. Its rules are there as text, and have not been read.
pub(super) fn read_suite(row: &Record) -> Result<Suite, Error> {
    let mut suite = unpack_cells(from_json(row.get("factors")?)?, row.get("cells")?)?;
    suite.model.origin = Arc::new(from_json(row.get("origin")?)?);
    suite.kept_rows = row.get_count("kept_rows")?;
    suite.needs_recheck = row.get_flag("needs_recheck")?;
    suite.ids = optional_json(row, "ids")?;
    if suite.ids.as_ref().is_some_and(|ids| ids.len() != suite.row_count()) {
        return Err(Error::Decode("a stored suite does not fit its ids".into()));
    }
    Ok(suite)
}

/// The cells row by row, each the index of its level in two bytes, low byte first.
pub(super) fn pack_cells(suite: &Suite) -> Vec<u8> {
    suite.rows.iter().flatten().flat_map(|level| level.0.to_le_bytes()).collect()
}

fn unpack_cells(factors: Vec<Factor>, cells: &[u8]) -> Result<Suite, Error> {
    let damaged = || Error::Decode("a stored suite does not fit its factors".into());
    let mut rows = Rows::new(factors.len());
    for row in cells.chunks(2 * factors.len().max(1)) {
        let levels = row.as_chunks().0.iter().map(|&cell| LevelId(u16::from_le_bytes(cell)));
        let fitting = levels
            .clone()
            .zip(&factors)
            .filter(|(level, factor)| level.index() < factor.levels.len());
        if fitting.count() != factors.len() {
            return Err(damaged());
        }
        rows.push(levels);
    }
    Ok(Suite::new(Model::trusted(factors), rows))
}

pub(super) fn to_json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Encode(error.into()))
}

pub(super) fn from_json<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    serde_json::from_str(json).map_err(|error| Error::Decode(error.into()))
}

pub(super) fn optional_json<T: DeserializeOwned>(
    row: &Record,
    column: &str,
) -> Result<Option<T>, Error> {
    row.get::<Option<&str>>(column)?.map(from_json).transpose()
}

pub(super) fn timestamp_now() -> Result<String, Error> {
    timestamp_ago(Duration::ZERO)
}

/// The time `age` ago, by this machine's clock. It always has the same length, so that times sort
/// as text.
pub(super) fn timestamp_ago(age: Duration) -> Result<String, Error> {
    let format = time::macros::format_description!(
        "[year]-[month]-[day]T[hour]:[minute]:[second].[subsecond digits:3]Z"
    );
    (time::OffsetDateTime::now_utc() - age)
        .format(format)
        .map_err(|error| Error::Encode(error.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_suite_is_an_error() {
        let factors = || Model::unnamed("levels", &[2, 3]).unwrap().factors().to_vec();
        assert_eq!(unpack_cells(factors(), &[1, 0, 2, 0]).unwrap().row_count(), 1);
        assert!(unpack_cells(factors(), &[2, 0, 2, 0]).is_err());
        assert!(unpack_cells(factors(), &[1, 0, 2, 0, 1]).is_err());
    }
}
