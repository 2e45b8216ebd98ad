//! The default algorithm: a weighted local search that holds a verified suite early, and then only
//! makes it smaller. `docs/internals/search.md` gives the outline.
//!
//! One engine serves every strength, number of faults and kind, because all it sees is pairs of
//! fault sets that are too close. Another kind is another rule for which pairs a scan reports.
//! It may import `algebra` and `locag` for its starts, and reaches the final check only through `BestSuite`.

mod budget;
mod capped;
mod costs;
mod covering;
mod descent;
mod entry;
mod every_test;
mod feature_models;
mod first_suite;
mod guard;
mod moves;
mod narrow;
mod orbit_keys;
mod pair;
mod portfolio;
mod stages;
mod symmetry;
mod tuning;
mod weight_decay;
mod weights;

#[cfg(test)]
mod tests;

pub(crate) use budget::expected_seconds;
pub(crate) use capped::capped;
pub(crate) use every_test::every_test;
pub(crate) use stages::search;
