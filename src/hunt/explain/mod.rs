//! From runs to causes: which sets of settings could explain the failures, and how likely each is.

pub(super) mod belief;
pub(super) mod candidates;
mod covers;
pub(super) mod evidence;
pub(super) mod ledger;
pub(super) mod message;
pub(super) mod prior;
pub(super) mod sample;
