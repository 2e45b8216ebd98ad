//! Defines the observer of a run, and the progress that the run reports to it.

use serde::{Deserialize, Serialize};

use crate::model::Suite;

/// Watches a run, and can stop it. Its methods may be called from any of the run's threads.
pub trait Observer: Sync {
    /// Receives a whole snapshot when a stage starts or ends, and up to 20 times a second between.
    fn progress(&self, _progress: &Progress) {}

    /// Receives each suite that has passed the final check. Each is smaller than the one before.
    fn improved(&self, _suite: &Suite) {}

    /// Asked many times a second, so it must be cheap. `true` ends the run, with the best suite so
    /// far or else with [`Error::Stopped`](crate::Error::Stopped).
    fn should_stop(&self) -> bool {
        false
    }
}

/// Watches nothing and never stops a run.
impl Observer for () {}

/// A whole snapshot of a run: it needs no earlier one to be understood.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Progress {
    /// The name of the current stage, which is the last of `stages`.
    pub stage: String,
    /// Seconds since the run started.
    pub elapsed_s: f64,
    /// About how many seconds are left, going by the speed so far. It is absent until that has
    /// been measured, and while the work to come is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remaining_s: Option<f64>,
    /// The size of the smallest verified suite so far.
    pub best_rows: Option<u64>,
    /// No suite has fewer rows. It is there once a suite is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<u64>,
    /// When each smaller suite was verified. A long list is thinned, but keeps its first and last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub improvements: Vec<Improvement>,
    /// Every stage so far, in order.
    pub stages: Vec<Stage>,
}

/// A verified suite that was smaller than those before it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Improvement {
    /// Seconds since the run started.
    pub elapsed_s: f64,
    /// Its size.
    pub rows: u64,
}

/// One stage of a run. A figure is present only in the stages that measure it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Stage {
    /// A stable name, such as `covering_array` or `genetic`.
    pub name: String,
    /// The stage in words, for people.
    pub title: String,
    /// Seconds spent in this stage.
    pub elapsed_s: f64,
    /// How far along it is, from 0 to 1. It starts again with each attempt of the stage.
    pub done: f64,
    /// Rows of the array that the stage works on, or has made.
    pub rows: u64,
    /// The size of the smallest verified suite, by the end of the stage or so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_rows: Option<u64>,
    /// Sets of columns that the local-lemma stage drew again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resamplings: Option<u64>,
    /// Fault sets to be told apart, the empty one included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault_sets: Option<u64>,
    /// The partition: how many fault sets fail each number of rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partition_sizes: Option<Vec<PartitionSize>>,
    /// Pairs of fault sets whose rows were compared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs_compared: Option<u64>,
    /// Pairs of fault sets that are still too close.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs_left: Option<u64>,
    /// Rows that the current attempt adds; once the stage is over, the rows it added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub added_rows: Option<u64>,
    /// The genetic algorithm's attempt, from 1. Each tries one number of rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attempt: Option<u64>,
    /// The attempt's generation, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generation: Option<u64>,
    /// Pairs that the generation's best individual separates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fitness: Option<u64>,
}

/// One group of the partition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct PartitionSize {
    /// The size of the row sets in this group.
    pub rows: u64,
    /// How many fault sets it holds.
    pub fault_sets: u64,
}
