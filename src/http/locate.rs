//! The routes that name the faults behind failed tests.

use axum::Json;
use axum::extract::State;

use super::app::App;
use super::form::Form;
use super::gates::Work;
use super::input::JobId;
use super::openapi::{FormParts, LocateRequest, ResultsJson, examples};
use crate::diagnose::Diagnosis;
use crate::error::InputError;
use crate::formats::{GivenSuite, TestResults};
use crate::jobs::Result;
use crate::model::Request;

/// Every file that names no other field holds outcomes.
fn read_form(mut form: Form) -> std::result::Result<(TestResults, Request), InputError> {
    let mut results = form.take_results();
    let request = form.request(|field, text| results.set_text(field, text))?;
    Ok((results, request))
}

/// Name the faults behind a job's failed tests.
///
/// The body is JSON, a table of outcomes, or a report whose test names contain the ids: JUnit XML, TRX,
/// NUnit, xUnit.net, TAP, CTRF or `go test -json`. They are told apart by content.
#[utoipa::path(post, path = "/jobs/{id}/locate", tag = "diagnosis", operation_id = "locate_in_job",
    params(
        ("id" = String, Path, description = "The job's id."),
        ("failed" = Option<String>, Query, nullable = false, description = "Ids with commas between, in place of a body."),
        ("unknown" = Option<String>, Query, nullable = false, description = "Ids of tests with no outcome."),
        ("others_passed" = Option<bool>, Query, nullable = false, description = "A test that nothing mentions has passed."),
        ("strength" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 6, description = "Overrules the job's."),
        ("faults" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 3, description = "Overrules the job's."),
    ),
    request_body(content(
        (ResultsJson = "application/json", example = json!({"failed": ["t003"], "unknown": ["t005"]})),
        (String = "text/csv", example = "test_id,outcome\nt001,pass\nt002,fail\n"),
        (String = "application/xml", example = json!(examples::JUNIT)),
        (FormParts = "multipart/form-data"),
    )),
    responses(
        (status = 200, description = "The diagnosis, whatever its verdict.", body = Diagnosis, example = json!(examples::diagnosis())),
        (status = 400, description = "The body cannot be read."),
        (status = 404, description = "There is no such job."),
        (status = 409, description = "The job has not ended, or holds no suite."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "An id or an outcome is wrong, or a report names no row."),
    ),
)]
pub(super) async fn in_job(
    State(app): State<App>,
    JobId(id): JobId,
    form: Form,
) -> Result<Json<Diagnosis>> {
    app.compute_on(Work::Locating, app.queue.final_suite(&id), move |runner, job| {
        let (results, request) = read_form(form)?;
        runner.locate_in(GivenSuite::Stored(&job.suite, &job.request), &results, &request)
    })
    .await
    .map(Json)
}

/// Name the faults behind the failed tests of any suite.
///
/// The body is what `POST /verify` takes, with the outcomes as further members, in the query, or as
/// a column of the table.
#[utoipa::path(post, path = "/locate", tag = "diagnosis", operation_id = "locate",
    params(
        ("failed" = Option<String>, Query, nullable = false, description = "Ids with commas between."),
        ("unknown" = Option<String>, Query, nullable = false, description = "Ids of tests with no outcome."),
        ("others_passed" = Option<bool>, Query, nullable = false, description = "A test that nothing mentions has passed."),
        ("strength" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 6),
        ("faults" = Option<u32>, Query, nullable = false, minimum = 1, maximum = 3),
    ),
    request_body(content(
        (LocateRequest = "application/json", example = json!(examples::locate_request())),
        (String = "text/csv", example = "os,tls,outcome\nlinux,on,pass\nlinux,off,fail\nmacos,on,pass\nmacos,off,pass\n"),
        (FormParts = "multipart/form-data"),
    )),
    responses(
        (status = 200, description = "The diagnosis, whatever its verdict.", body = Diagnosis, example = json!(examples::diagnosis())),
        (status = 400, description = "The body cannot be read."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "A field, an id or an outcome is wrong."),
    ),
)]
pub(super) async fn in_body(State(app): State<App>, mut form: Form) -> Result<Json<Diagnosis>> {
    let suite = form.take_one("suite").unwrap_or_default();
    app.compute(Work::Locating, move |runner| {
        let (results, request) = read_form(form)?;
        runner.locate(suite, &results, &request)
    })
    .await
    .map(Json)
}
