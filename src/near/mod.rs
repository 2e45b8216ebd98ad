//! The search's scan, which lists the pairs of fault sets that fail nearly the same rows.
//!
//! It may import `rows`, `solve`, `control` and `model`, and never `check`, which must stay an
//! independent judge of its work.

mod anchors;
mod detecting;
mod distinct;
mod method;
mod query;
mod scan;
mod scanner;
mod separation;
mod several_faults;
mod survivors;
mod sweep;

#[cfg(test)]
mod tests;

pub(crate) use method::Method;
pub(crate) use separation::separation;
