//! The route that downloads a job's suite.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;

use super::app::App;
use super::download::Download;
use super::input::{JobId, Query};
use super::openapi::{SuiteOrMatrix, examples};
use crate::formats::Format;
use crate::jobs::Result;

/// Download a job's suite.
#[utoipa::path(get, path = "/jobs/{id}/array", tag = "jobs", operation_id = "get_array",
    params(
        ("id" = String, Path, description = "The job's id."),
        ("format" = Option<Format>, Query, nullable = false, description = "Overrules `Accept`. JSON by default."),
        ("jobs" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 256,
            description = "For `github` and `gitlab`: share the rows among this many jobs."),
    ),
    responses(
        (status = 200, description = "The best verified suite; while the job runs, the best so far.", content(
            (SuiteOrMatrix = "application/json", example = json!(examples::suite_json())),
            (String = "text/csv", example = json!(examples::suite_text(Format::Csv))),
            (String = "text/tab-separated-values", example = json!(examples::suite_text(Format::Tsv))),
            (Object = "application/yaml"),
            ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        )),
        (status = 404, description = "There is no such job."),
        (status = 406, description = "`Accept` allows none of the formats."),
        (status = 409, description = "The job holds no verified suite."),
        (status = 422, description = "A parameter is wrong."),
    ),
)]
pub(super) async fn array(
    State(app): State<App>,
    JobId(id): JobId,
    query: Query,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let [format, jobs] = query.only(["format", "jobs"])?;
    let suite = async { app.queue.with_suite(&id).await.map(|(_job, suite)| suite) };
    Download::requested(format, jobs, &headers)?.respond(&app, &id, suite).await
}
