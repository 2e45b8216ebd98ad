//! The life of a job: submitted, stored, claimed by a worker, and ended.
//!
//! It may import `runner` and the rooms below it, and knows nothing of HTTP.

mod dispatch;
mod job;
mod plan;
mod problem;
mod queue;
mod run;
mod seats;
mod store;
mod threads;
mod upkeep;
mod worker;

#[cfg(test)]
mod tests;

pub(crate) use dispatch::dispatch;
pub(crate) use job::{Job, JobPage, Status};
pub(crate) use plan::Plan;
pub(crate) use problem::{Cause, Problem, Result};
pub(crate) use queue::{Queue, Settings, Watcher, not_found};
pub(crate) use run::Run;
pub(crate) use seats::Capacity;
pub(crate) use store::{Location, copy};
pub(crate) use threads::{Urgency, on_thread};
pub(crate) use upkeep::upkeep;
