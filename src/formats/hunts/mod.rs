//! Reads what clients send to a hunt on a server: its start, and then outcomes.
//!
//! It may import the rest of `formats`.

mod delivery;
mod outcome;
mod start;

pub(crate) use delivery::Delivery;
pub(crate) use outcome::{Details, TestOutcome};
pub(crate) use start::{HuntStart, Start};
