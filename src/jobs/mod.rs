//! The life of a job: submitted, stored, claimed by a worker, and ended. A hunt goes the same
//! way once for each round.
//!
//! It may import `runner` and the rooms below it, and knows nothing of HTTP.

mod caller;
mod dispatch;
mod hunt;
mod hunt_plan;
mod hunt_queue;
mod hunt_update;
mod hunt_worker;
mod job;
mod plan;
mod problem;
mod queue;
mod run;
mod seats;
mod shift;
mod store;
mod threads;
mod upkeep;
mod worker;

#[cfg(test)]
mod tests;

pub(crate) use caller::Caller;
pub(crate) use dispatch::dispatch;
pub(crate) use hunt::{HuntPage, HuntStatus, HuntView, StoredHunt};
pub(crate) use hunt_plan::HuntPlan;
pub(crate) use hunt_update::HuntUpdate;
pub(crate) use job::{Job, JobPage, Status};
pub(crate) use plan::Plan;
pub(crate) use problem::{Cause, Problem, Result};
pub(crate) use queue::{Queue, Settings, Watcher, not_found};
pub(crate) use run::Run;
pub(crate) use seats::Capacity;
pub(crate) use store::{Location, Table, copy};
pub(crate) use threads::{Urgency, on_thread};
pub(crate) use upkeep::upkeep;
