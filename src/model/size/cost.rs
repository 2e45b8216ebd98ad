//! The time and memory that checking and searching take, and so which final check is used.

use std::ops::RangeInclusive;

use super::counts::{
    binomial, blocks, group_block_sizes, interactions, interactions_by_size, largest_block,
};
use crate::model::checked::Model;
use crate::model::guarantee::Guarantee;
use crate::model::limits::{MEMORY_BYTES, ROWS, TWO_FAULT_INTERACTIONS};
use crate::model::request::Kind;
use crate::model::shape::Shape;

/// What a scan keeps for a fault set beside its rows: two entries of the partition, and a flag.
const ENTRY_BYTES: f64 = 33.0;
/// Up to here a table is used even where none is needed, since it also counts the violations.
const SMALL_TABLE_BYTES: f64 = (128 << 20) as f64;
/// With more settings than this, a table that fits is the quicker way.
const FEW_SETTINGS: usize = 1_024;

/// The counted work of a final check, in rough nanoseconds.
pub(crate) fn check_work(shape: &Shape, guarantee: Guarantee) -> u64 {
    let masking = match guarantee.kind {
        Kind::Detecting => 4 * shape.setting_count() * guarantee.faults.pow(4),
        _ => 0,
    };
    (scan_entries(shape, guarantee) * (50 + 50 * guarantee.separation + masking) as f64) as u64
}

/// The entries of a scan: every set of up to `faults` interactions, the empty one too. A
/// detecting array is checked one interaction at a time.
pub(crate) fn scan_entries(shape: &Shape, guarantee: Guarantee) -> f64 {
    let by_size = interactions_by_size(shape, guarantee.strength);
    let interactions: f64 = by_size[1..].iter().copied().chain(group_block_sizes(shape)).sum();
    let most = if guarantee.kind == Kind::Detecting { 1 } else { guarantee.faults };
    (0..=most).map(|members| binomial(interactions, members)).sum()
}

/// The memory that scanning a suite of `rows` rows takes.
pub(crate) fn scan_bytes(shape: &Shape, guarantee: Guarantee, rows: u64) -> f64 {
    scan_entries(shape, guarantee) * (rows.div_ceil(64).max(1) as f64 * 8.0 + ENTRY_BYTES)
}

/// The memory of a count for each interaction, with what a search keeps beside it.
pub(crate) fn tally_bytes(shape: &Shape, strength: usize) -> f64 {
    interactions(shape, strength) * 16.0 + blocks(shape, strength) * (16.0 + 16.0 * strength as f64)
}

/// Whether the final check's table of row sets is within the limit on memory.
pub(crate) fn table_fits(shape: &Shape, guarantee: Guarantee, rows: u64) -> bool {
    scan_bytes(shape, guarantee, rows) <= MEMORY_BYTES as f64
}

/// Whether a locating array is checked without a table. That cannot list twins, so it is only for
/// models that have none. Unless several faults hash well, it is the search's own scan,
/// and so the last resort.
pub(crate) fn needs_no_table(model: &Model, guarantee: Guarantee, rows: u64) -> bool {
    let (shape, Guarantee { kind, strength, faults, .. }) = (model.shape(), guarantee);
    kind == Kind::Locating
        && model.rules().is_empty()
        && !shape.has_groups()
        && match faults {
            1 if table_fits(shape, guarantee, rows) => {
                scan_bytes(shape, guarantee, rows) > SMALL_TABLE_BYTES
                    && sifts_well(shape, guarantee)
                    && shape.setting_count() <= FEW_SETTINGS
            }
            1 => true,
            _ if shape.factors().any(|factor| shape.level_count(factor) <= faults) => false,
            _ if table_fits(shape, guarantee, rows) => {
                scan_bytes(shape, guarantee, rows) > SMALL_TABLE_BYTES
                    && hashes_well(shape, guarantee)
            }
            2 => {
                (strength <= 2 || hashes_well(shape, guarantee))
                    && interactions(shape, strength) <= TWO_FAULT_INTERACTIONS as f64
            }
            _ => false,
        }
}

/// The largest table that checking suites of these sizes takes. A search that starts without one
/// may shrink its suite until there is room.
pub(crate) fn largest_table_bytes(
    model: &Model,
    guarantee: Guarantee,
    sizes: RangeInclusive<u64>,
) -> f64 {
    // A table grows only with each word of rows.
    let (least, most) = sizes.into_inner();
    let steps = (least.div_ceil(64)..=most.min(ROWS).div_ceil(64)).map(|words| 64 * words);
    let with_table = steps.chain([most]).filter(|&rows| !needs_no_table(model, guarantee, rows));
    with_table.max().map_or(0.0, |rows| scan_bytes(model.shape(), guarantee, rows))
}

/// Whether the check for several faults that hashes them is quick. It needs many passes at a wide
/// separation, and long patterns where an interaction has a small share of the rows.
pub(crate) fn hashes_well(shape: &Shape, guarantee: Guarantee) -> bool {
    guarantee.separation <= 4 && largest_block(shape, guarantee.strength) <= 32.0
}

/// Whether a few of an interaction's rows rule out nearly all other settings. If not, a scan counts
/// the rows of each.
fn sifts_well(shape: &Shape, guarantee: Guarantee) -> bool {
    guarantee.separation <= 4 && largest_block(shape, 1) <= 5.0
}

/// Roughly the seconds that one scan for one fault takes on one core.
pub(super) fn scan_seconds(shape: &Shape, guarantee: Guarantee, rows: u64) -> f64 {
    let (settings, rows) = (shape.setting_count() as f64, rows as f64);
    let sifting = settings * if sifts_well(shape, guarantee) { 0.1 } else { 2.0 + rows / 128.0 };
    interactions(shape, guarantee.strength) * (40.0 + rows / 12.0 + sifting) / 1e9
}

/// The memory of the search's table of costs. It has four bytes for each row and setting, and there
/// are two while the array changes size.
pub(crate) fn search_bytes(shape: &Shape, rows: u64) -> u64 {
    rows.saturating_mul(shape.setting_count() as u64 * 2 * 4)
}

/// The memory of the pairs that the search tracks, over all its lines. It is fitted to the peaks of
/// `benches/scale`, and levels off because a larger model has time for fewer lines.
pub(crate) fn tracked_pair_bytes(shape: &Shape, guarantee: Guarantee) -> f64 {
    let (entries, mebibyte) = (scan_entries(shape, guarantee), f64::from(1 << 20));
    ((entries * 32_768.0).min(96.0 * mebibyte) + entries * 512.0).min(768.0 * mebibyte)
}
