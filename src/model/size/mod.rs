//! How large a problem is, computed without building anything.
//!
//! Counts are floats, which cannot overflow here: 60,000 settings, six to an interaction and three
//! interactions to a fault set stay below 10^90. Only `+ − × ÷` are used, which IEEE 754 defines
//! exactly, so every machine gets the same figures and hence the same rows.
//!
//! It imports only the rest of `model`.

mod cost;
mod counts;
mod large;
mod refusal;
mod shortcuts;

#[cfg(test)]
mod tests;

pub(crate) use cost::{
    check_work, hashes_well, largest_table_bytes, needs_no_table, scan_bytes, scan_entries,
    search_bytes, table_fits, tally_bytes, tracked_pair_bytes,
};
pub(crate) use counts::{
    MANY_INTERACTIONS, binomial, blocks, exhaustive_rows, expected_rows, interactions, is_large,
    largest_block, least_pairwise_rows, least_rows, local_lemma_rows, lower_bound, planned_rows,
    power, starting_rows,
};
pub(crate) use large::{
    census_seconds, could_be_tied, descends_when_tied, first_suite_seconds, goes_on_when_tied,
    is_tied, is_walked, large_bytes, large_check_work, ruled_factors, tied_scan_work, walk_work,
};
pub(crate) use refusal::{check, check_grown, check_request, check_whole};
pub(crate) use shortcuts::{
    builds_stronger, checks_stronger, goes_on_after_stronger, needed_cycles, needs_symmetry,
    stronger,
};
