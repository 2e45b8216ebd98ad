//! The route that checks any suite against a model and a guarantee.

use axum::Json;
use axum::extract::State;

use super::app::App;
use super::form::Form;
use super::gates::Work;
use super::openapi::{FormParts, VerifyRequest, examples};
use crate::check::Verdict;
use crate::formats::Format;
use crate::jobs::Result;

/// Check a suite.
///
/// The body is a table (CSV, TSV, xlsx or ods), a suite in JSON, or a JSON object that holds either as `suite`.
/// They are told apart by content. The model and the guarantee are given by the fields of a job
/// request, in the JSON or in the query. With no model, each factor's levels are the values in its
/// column.
#[utoipa::path(post, path = "/verify", tag = "suites", operation_id = "verify_suite",
    params(
        ("levels" = Option<String>, Query, nullable = false, description = "The model, such as `3^20`."),
        ("kind" = Option<crate::Kind>, Query, nullable = false),
        ("strength" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 6),
        ("faults" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 3),
        ("separation" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 32),
    ),
    request_body(content(
        (VerifyRequest = "application/json", example = json!(examples::verify_request())),
        (String = "text/csv", example = json!(examples::suite_text(Format::Csv))),
        (FormParts = "multipart/form-data"),
    )),
    responses(
        (status = 200, description = "The verdict, whether or not the guarantee holds.", body = Verdict,
            example = json!(examples::verdict())),
        (status = 400, description = "The body is neither JSON nor a table."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "A field or a cell is wrong, or the check is too large."),
    ),
)]
pub(super) async fn verify(State(app): State<App>, mut form: Form) -> Result<Json<Verdict>> {
    let suite = form.take_one("suite").unwrap_or_default();
    app.compute(Work::Verifying, move |runner| {
        runner.verify(suite, &form.request(|_, _| Ok(false))?)
    })
    .await
    .map(Json)
}
