//! The data of a job's server-sent events.
//!
//! No route can name these types as its body, so the document's frame lists them itself.

use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::schemas::SuiteJson;
use crate::control::Progress;
use crate::jobs::{Job, Status};

/// The data of a `progress` event. Until the job starts, its `stage` is `queued`.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub(crate) struct ProgressEvent {
    pub status: Status,
    #[serde(flatten)]
    pub progress: Progress,
}

/// The data of the `result` event: the job that has ended, and its suite.
#[derive(Serialize, ToSchema)]
pub(crate) struct ResultEvent {
    #[serde(flatten)]
    pub job: Job,
    /// Null if the job holds no verified suite.
    #[schema(required, value_type = Option<SuiteJson>)]
    pub array: Option<Box<RawValue>>,
}
