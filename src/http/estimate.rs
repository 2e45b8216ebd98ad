//! The route that sizes a request without running it.

use axum::Json;
use axum::extract::State;

use super::app::App;
use super::form::Form;
use super::gates::Work;
use super::openapi::{FormParts, JobRequest, examples};
use crate::jobs::Result;
use crate::runner::Estimate;

/// Size a request without running it.
///
/// It takes what `POST /jobs` does, and refuses what that does, except that a request past a size
/// limit is answered with `"fits": false`.
#[utoipa::path(post, path = "/estimate", tag = "jobs", operation_id = "estimate_job",
    request_body(content(
        (JobRequest = "application/json", example = json!(examples::request())),
        (String = "text/plain", example = json!(examples::MODEL_FILE)),
        (FormParts = "multipart/form-data"),
    )),
    responses(
        (status = 200, description = "The estimate.", body = Estimate, example = json!(examples::estimate())),
        (status = 400, description = "The body is neither a JSON object nor a model file."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "A field or a rule is wrong."),
    ),
)]
pub(super) async fn estimate(State(app): State<App>, form: Form) -> Result<Json<Estimate>> {
    app.compute(Work::Estimating, move |runner| runner.estimate(&form.job_request()?))
        .await
        .map(Json)
}
