//! Holds what the tests of several rooms share. It may import any room, and only tests may import
//! it.

pub(crate) mod naive;
pub(crate) mod rules;
pub(crate) mod samples;
