//! Builds arrays. Nothing built here is trusted until the final check has passed it.

mod fitness;
mod genetic;
mod ipog;
mod lll;
mod locag;
mod random;

pub(crate) use locag::locag;
#[cfg(test)]
pub(crate) use random::Random;
