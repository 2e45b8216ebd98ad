//! Requests that are too large for the usual search and check, and have a way around that.

use super::cost::{
    needs_no_table, scan_bytes, scan_entries, scan_seconds, table_fits, tally_bytes,
};
use super::counts::{expected_rows, largest_block};
use super::large::is_plain;
use crate::model::checked::Model;
use crate::model::guarantee::Guarantee;
use crate::model::limits::{MEMORY_BYTES, SCAN_SECONDS, STRENGTH};
use crate::model::request::{Algorithm, Effort, Kind};
use crate::model::shape::Shape;
use crate::model::spec::{Budget, Spec};

/// A symmetry must leave so many orbits in the expected rows.
const FEWEST_ORBITS: u64 = 12;
/// From so many fault sets on two levels, a quick effort can afford only a stronger covering suite.
const MANY_FAULT_SETS: f64 = 500_000.0;
/// From a table of this size on, that is built first at any effort, and is checked as such.
const LARGE_TABLE_BYTES: f64 = (1 << 30) as f64;

/// The longest cycles of factors and of levels that a shape with equal level counts has no spare factor for.
pub(crate) fn needed_cycles(shape: &Shape, guarantee: Guarantee) -> (usize, usize) {
    let (factors, levels) = (shape.factor_count(), largest_block(shape, 1) as usize);
    let most_order = (expected_rows(shape, guarantee) / FEWEST_ORBITS) as usize;
    let longest = |most: usize| (1..=most.min(factors)).rfind(|&own| factors.is_multiple_of(own));
    let pairs = [levels, 1].into_iter().filter_map(|own| Some((longest(most_order / own)?, own)));
    pairs.max_by_key(|own| own.0 * own.1).unwrap_or((1, 1))
}

/// Whether a plain scan is past the limit, and the suite must keep those cycles for a short final check.
pub(crate) fn needs_symmetry(spec: &Spec) -> bool {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    (guarantee.kind, guarantee.faults) == (Kind::Locating, 1)
        && shape.setting_count() == shape.factor_count() * largest_block(shape, 1) as usize
        && spec.kept.is_empty()
        && spec.max_rows.is_none()
        && is_plain(spec)
        && {
            let rows = expected_rows(shape, guarantee);
            !table_fits(shape, guarantee, rows)
                && needs_no_table(&spec.model, guarantee, rows)
                && scan_seconds(shape, guarantee, rows) > SCAN_SECONDS as f64
        }
}

/// The share of a plain scan that the final check of this request's suites takes.
pub(super) fn checked_share(spec: &Spec) -> f64 {
    if !needs_symmetry(spec) {
        return 1.0;
    }
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let (factor_cycle, level_cycle) = needed_cycles(shape, guarantee);
    let leading =
        guarantee.strength as f64 / shape.factor_count() as f64 + 1.0 / factor_cycle as f64;
    leading.min(1.0) / level_cycle as f64
}

/// The covering guarantee that implies this one.
pub(crate) fn stronger(guarantee: Guarantee) -> Guarantee {
    Guarantee {
        kind: Kind::Covering,
        strength: guarantee.strength + guarantee.faults,
        faults: 1,
        ..guarantee
    }
}

/// Whether that is within the limits, for a model whose faults can cover every level of a factor. Other
/// models have a check without a table.
fn can_be_stronger(model: &Model, guarantee: Guarantee) -> bool {
    let (shape, strength) = (model.shape(), stronger(guarantee).strength);
    guarantee.kind == Kind::Locating
        && guarantee.faults > 1
        && !guarantee.is_exhaustive
        && model.rules().is_empty()
        && !shape.has_groups()
        && !model.has_invalid_levels()
        && shape.factors().any(|own| shape.level_count(own) <= guarantee.faults)
        && strength <= shape.factor_count().min(STRENGTH.most as usize)
        && tally_bytes(shape, strength) <= MEMORY_BYTES as f64
}

/// Whether the final check of so many rows first tries the stronger guarantee.
pub(crate) fn checks_stronger(model: &Model, guarantee: Guarantee, rows: u64) -> bool {
    can_be_stronger(model, guarantee)
        && scan_bytes(model.shape(), guarantee, rows) > LARGE_TABLE_BYTES
}

/// Whether a suite is built for it.
pub(crate) fn builds_stronger(spec: &Spec) -> bool {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    spec.algorithm == Algorithm::Search
        && spec.max_rows.is_none()
        && can_be_stronger(&spec.model, guarantee)
        && (checks_stronger(&spec.model, guarantee, expected_rows(shape, guarantee))
            || spec.budget == Budget::Effort(Effort::Quick)
                && largest_block(shape, 1) == 2.0
                && scan_entries(shape, guarantee) > MANY_FAULT_SETS)
}

/// If so: whether the usual search then looks for a smaller one.
pub(crate) fn goes_on_after_stronger(spec: &Spec) -> bool {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    spec.budget != Budget::Effort(Effort::Quick)
        && table_fits(shape, guarantee, expected_rows(shape, guarantee))
}
