//! Two shortcuts for requests that are too large for the usual search and final check.
//!
//! A suite that a symmetry maps onto itself needs only one interaction of each orbit checked. And a
//! covering suite of strength t + d locates d faults of strength t, with no look at any fault set.

use super::cost::{scan_bytes, tally_bytes};
use super::counts::{expected_rows, largest_block};
use crate::model::checked::Model;
use crate::model::guarantee::Guarantee;
use crate::model::limits::{MEMORY_BYTES, STRENGTH};
use crate::model::request::Kind;
use crate::model::shape::Shape;

/// A symmetry must leave this many orbits in the expected rows, since a suite shrinks by whole orbits.
const FEWEST_ORBITS: u64 = 12;
/// If the final check's table would be larger than this, a covering suite of a higher strength is
/// built first at any effort, and is checked as a covering suite.
const LARGE_TABLE_BYTES: f64 = (1 << 30) as f64;

/// The lengths of the cycles in which a symmetry rotates the factors, and each factor's levels.
#[derive(Clone, Copy)]
pub(crate) struct Cycles {
    pub factor_cycle: usize,
    pub level_cycle: usize,
}

/// The longest cycles that fit a shape with equal level counts without any spare factor.
pub(crate) fn needed_cycles(shape: &Shape, guarantee: Guarantee) -> Cycles {
    let factors = shape.factor_count();
    let levels = largest_block(shape, 1) as usize;
    let largest_order = (expected_rows(shape, guarantee) / FEWEST_ORBITS) as usize;
    let longest_with = |level_cycle: usize| {
        let longest = (largest_order / level_cycle).min(factors);
        let factor_cycle = (1..=longest).rfind(|&cycle| factors.is_multiple_of(cycle))?;
        Some(Cycles { factor_cycle, level_cycle })
    };
    [levels, 1]
        .into_iter()
        .filter_map(longest_with)
        .max_by_key(|cycles| cycles.factor_cycle * cycles.level_cycle)
        .unwrap_or(Cycles { factor_cycle: 1, level_cycle: 1 })
}

/// The share of a full scan that the final check takes, for a suite that keeps the [`needed_cycles`].
pub(super) fn symmetric_check_share(shape: &Shape, guarantee: Guarantee) -> f64 {
    let Cycles { factor_cycle, level_cycle } = needed_cycles(shape, guarantee);
    let share_of_blocks =
        guarantee.strength as f64 / shape.factor_count() as f64 + 1.0 / factor_cycle as f64;
    share_of_blocks.min(1.0) / level_cycle as f64
}

/// The covering guarantee that implies a locating one.
pub(crate) fn stronger(guarantee: Guarantee) -> Guarantee {
    Guarantee {
        kind: Kind::Covering,
        strength: guarantee.strength + guarantee.faults,
        faults: 1,
        ..guarantee
    }
}

/// Whether the [`stronger`] guarantee is within the limits, and is of use. It is of use only if the
/// faults can cover every level of some factor, since other models have a check without a table.
pub(super) fn can_be_stronger(model: &Model, guarantee: Guarantee) -> bool {
    let shape = model.shape();
    let strength = stronger(guarantee).strength;
    guarantee.kind == Kind::Locating
        && guarantee.faults > 1
        && !guarantee.is_exhaustive
        && model.rules().is_empty()
        && !shape.has_groups()
        && !model.has_invalid_levels()
        && shape.factors().any(|factor| shape.level_count(factor) <= guarantee.faults)
        && strength <= shape.factor_count().min(STRENGTH.most as usize)
        && tally_bytes(shape, strength) <= MEMORY_BYTES as f64
}

/// Whether the final check of a suite of `rows` rows first tries the [`stronger`] guarantee.
pub(crate) fn checks_stronger(model: &Model, guarantee: Guarantee, rows: u64) -> bool {
    can_be_stronger(model, guarantee)
        && scan_bytes(model.shape(), guarantee, rows) > LARGE_TABLE_BYTES
}
