//! Builds arrays. Nothing built here is trusted until the final check has passed it.
//!
//! It may import `check`, `near`, and the rooms below them.

mod algebra;
mod best_suite;
mod locag;
mod search;

pub(crate) use best_suite::BestSuite;
pub use best_suite::StoppedBy;
pub(crate) use locag::locag;
pub(crate) use search::search;
