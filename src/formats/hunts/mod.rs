//! Reads what clients send to a hunt on a server: its start, and then outcomes.
//!
//! It may import the rest of `formats`.

mod delivery;
mod secrets;
mod start;

pub(crate) use delivery::{Delivered, Delivery, Details, checked_name};
pub(crate) use secrets::Secrets;
pub(crate) use start::{HuntStart, Start};
