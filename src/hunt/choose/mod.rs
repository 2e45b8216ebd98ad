//! The next tests: those that tell the likely explanations apart, and those that a promise asks for.

pub(super) mod case;
mod clear;
pub(super) mod climb;
mod first_pass;
pub(super) mod forecast;
pub(super) mod round;
