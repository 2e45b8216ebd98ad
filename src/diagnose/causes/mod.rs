//! The hunt's engine: a pure function from a model and the runs so far to the causes of failure and
//! the next tests. `docs/internals/hunt.md` gives the outline.
//!
//! It assumes no number or size of causes. What it thinks likely only decides which tests it asks
//! for. Whether a cause is confirmed, and whether the hunt is finished, is read from the runs.
//! In `diagnose`, it imports nothing else.

mod belief;
mod candidates;
mod case;
mod choose;
mod clear;
mod climb;
mod confirm;
mod covers;
pub(super) mod evidence;
mod finding;
mod first_pass;
mod forecast;
mod hunt;
mod ledger;
mod limit;
mod message;
mod prior;
mod sample;
mod step;
mod tuning;

#[cfg(test)]
mod tests;

pub(crate) use evidence::{Mark, Test};
pub(crate) use finding::{Finding, FoundCause, Runs};
pub(crate) use hunt::Hunt;
pub(crate) use limit::{Limit, allowance};
pub(crate) use message::Messages;
