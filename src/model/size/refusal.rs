//! Refuses what is too large, with the estimate and what to lower.

use super::cost::{
    needs_no_table, scan_bytes, scan_entries, scan_seconds, search_bytes, tally_bytes,
};
use super::counts::{interactions, planned_rows};
use super::large::{first_suite_seconds, is_tied, is_walked, ruled_factors};
use super::shortcuts::{builds_stronger, checked_share, checks_stronger};
use crate::error::InputError;
use crate::model::factor::Factor;
use crate::model::guarantee::Guarantee;
use crate::model::limits::{
    CELLS, COVERING_ROWS, FIRST_SUITE_SECONDS, MEMORY_BYTES, ROWS, SCAN_SECONDS, SUITE_BYTES,
};
use crate::model::request::{Algorithm, Kind};
use crate::model::spec::Spec;
use crate::words::grouped;

/// For a model with this many factors under rules, a covering suite is what is most often wanted.
const MANY_RULED: usize = 100;

/// Refuses a suite of `rows` rows that is too large to check or to store. With LocAG, which
/// always needs the table, that is sooner.
pub(crate) fn check(spec: &Spec, algorithm: Algorithm, rows: u64) -> Result<(), InputError> {
    let (field, model, guarantee) = (spec.model_field, &spec.model, spec.guarantee);
    let without_table = algorithm == Algorithm::Search
        && (guarantee.is_exhaustive
            || builds_stronger(spec) && checks_stronger(model, guarantee, rows)
            || spec.max_rows.is_none() && needs_no_table(model, guarantee, rows));
    let is_tallied = algorithm == Algorithm::Search && guarantee.kind == Kind::Covering;
    let most_rows = if is_tallied || guarantee.is_exhaustive { COVERING_ROWS } else { ROWS };
    let refuse = |limit: u64, cause: String| {
        let Guarantee { strength, faults, separation, .. } = guarantee;
        let mut remedies = format!("use fewer factors or levels in `{field}`");
        for (name, value) in
            [("strength", strength), ("faults", faults), ("separation", separation)]
        {
            if name == "strength" && guarantee.is_exhaustive {
                remedies += ", or give a number as `strength`";
            } else if value > 1 {
                remedies += &format!(", or lower `{name}` from {value}");
            }
        }
        if guarantee.kind != Kind::Covering && ruled_factors(spec) >= MANY_RULED {
            remedies += ", or set `kind` to covering";
        }
        if model.shape().has_groups() {
            remedies += ", or lower the strength of a group";
        }
        Err(InputError::too_large(field, limit, format!("too large: {cause}; {remedies}")))
    };
    let bytes = match guarantee.is_exhaustive {
        true => 0.0,
        false if is_tallied && (is_tied(spec) || is_walked(spec)) => 0.0,
        false if is_tallied => tally_bytes(model.shape(), guarantee.strength),
        false => scan_bytes(model.shape(), guarantee, rows),
    };
    let cells = rows.saturating_mul(model.factors().len() as u64);
    let longest =
        |factor: &Factor| factor.levels.iter().map(|level| level.text.len()).max().unwrap_or(0);
    let row_bytes: usize =
        model.factors().iter().map(|factor| factor.name.len() + longest(factor) + 6).sum();
    if rows == u64::MAX && guarantee.is_exhaustive {
        refuse(most_rows, "the valid tests are too many to list".to_owned())
    } else if rows > most_rows {
        let (rows, limit) = (roughly(rows as f64), grouped(most_rows));
        refuse(
            most_rows,
            format!("the suite would have about {rows} rows, and the limit is {limit}"),
        )
    } else if without_table
        && guarantee.faults == 1
        && bytes > MEMORY_BYTES as f64
        && let seconds = scan_seconds(model.shape(), guarantee, rows) * checked_share(spec)
        && seconds > SCAN_SECONDS as f64
    {
        let (count, seconds) =
            (roughly(interactions(model.shape(), guarantee.strength)), roughly(seconds));
        refuse(
            SCAN_SECONDS,
            format!(
                "one pass over {count} interactions would take about {seconds} s, and the limit is {SCAN_SECONDS} s"
            ),
        )
    } else if let Some(seconds) =
        first_suite_seconds(spec).filter(|&own| is_tallied && own > FIRST_SUITE_SECONDS as f64)
    {
        let (seconds, limit) = (roughly(seconds), grouped(FIRST_SUITE_SECONDS));
        refuse(
            FIRST_SUITE_SECONDS,
            format!("a first suite would take about {seconds} s, and the limit is {limit} s"),
        )
    } else if bytes > MEMORY_BYTES as f64 && !without_table {
        let fault_sets = roughly(scan_entries(model.shape(), guarantee));
        let (needed, limit) = (roughly((bytes / f64::from(1 << 30)).ceil()), MEMORY_BYTES >> 30);
        let cause = format!(
            "{fault_sets} fault sets need about {needed} GiB of memory, and the limit is {limit} GiB"
        );
        refuse(MEMORY_BYTES, cause)
    } else if cells > CELLS {
        let (cells, limit) = (grouped(cells), grouped(CELLS));
        refuse(CELLS, format!("the suite would have about {cells} cells, and the limit is {limit}"))
    } else if rows * row_bytes as u64 > SUITE_BYTES {
        let (needed, limit) = (grouped((rows * row_bytes as u64) >> 20), SUITE_BYTES >> 20);
        refuse(
            SUITE_BYTES,
            format!(
                "with these names the suite would take about {needed} MiB, and the limit is {limit} MiB"
            ),
        )
    } else {
        Ok(())
    }
}

/// Refuses a request for a suite that is past a limit.
pub(crate) fn check_request(spec: &Spec) -> Result<(), InputError> {
    match spec.max_rows {
        Some(most) => check_whole(spec).or_else(|_| check(spec, spec.algorithm, most as u64)),
        None => check_whole(spec),
    }
}

/// Refuses a request whose whole promise is past a limit, whatever its `max_rows`.
pub(crate) fn check_whole(spec: &Spec) -> Result<(), InputError> {
    let (rows, Guarantee { kind, is_exhaustive, .. }) = (planned_rows(spec), spec.guarantee);
    check(spec, spec.algorithm, rows)?;
    let has_costs = spec.algorithm == Algorithm::Search && kind != Kind::Covering && !is_exhaustive;
    if has_costs { check_search(spec, rows) } else { Ok(()) }
}

/// Refuses a model for which the search's table of costs is too large.
fn check_search(spec: &Spec, rows: u64) -> Result<(), InputError> {
    let bytes = search_bytes(spec.model.shape(), rows);
    if bytes <= MEMORY_BYTES {
        return Ok(());
    }
    let (field, needed, limit) = (spec.model_field, bytes.div_ceil(1 << 30), MEMORY_BYTES >> 30);
    let message = format!(
        "too large: the search needs about {needed} GiB of memory, and the limit is {limit} GiB; \
         use fewer levels in `{field}`, or the algorithm locag"
    );
    Err(InputError::too_large(field, MEMORY_BYTES, message))
}

/// Stops a construction that has outgrown its estimate so far that a scan could exhaust memory.
pub(crate) fn check_grown(spec: &Spec, rows: usize) -> Result<(), InputError> {
    const ALLOWANCE: u64 = 2;
    check(spec, spec.algorithm, rows as u64 / ALLOWANCE)
}

fn roughly(count: f64) -> String {
    if count < 1e12 { grouped(count as u64) } else { format!("{count:.1e}") }
}
