//! Builds arrays. Nothing built here is trusted until the final check has passed it.

mod fitness;
mod genetic;
mod ipog;
mod keeper;
mod lll;
mod locag;
mod random;
mod search;

pub(crate) use keeper::Keeper;
pub use keeper::StoppedBy;
pub(crate) use locag::locag;
pub(crate) use random::Random;
pub(crate) use search::{Guard, search};
