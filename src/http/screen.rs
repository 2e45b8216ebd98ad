//! Measurements in, significant factors out.

use axum::Json;
use axum::extract::State;

use super::app::App;
use super::gates::Work;
use super::input::{Body, JobId, Query};
use super::openapi::{MeasurementsJson, ScreenRequest, examples};
use crate::diagnose::Screening;
use crate::formats::{GivenSuite, Measurements};
use crate::jobs::Result;
use crate::model::Request;

fn parameters(query: &Query) -> Result<(Measurements, Request)> {
    let mut measurements = Measurements::new();
    let request = query.request_beside(|field, text| measurements.set_text(field, text))?;
    Ok((measurements, request))
}

/// Rank the factors behind the measurements of a job's tests.
///
/// The body is JSON, or a table with a column of ids and one of measurements. Any member of the JSON
/// may be in the query instead.
#[utoipa::path(post, path = "/jobs/{id}/screen", tag = "diagnosis", operation_id = "screen_job",
    params(
        ("id" = String, Path, description = "The job's id."),
        ("response" = Option<String>, Query, nullable = false, description = "The column of measurements, if there are several."),
        ("log" = Option<bool>, Query, nullable = false, description = "Fit their natural logarithm."),
    ),
    request_body(content(
        (MeasurementsJson = "application/json", example = json!({"responses": {"t001": 12.5, "t002": [40.1, 39.7]}})),
        (String = "text/csv", example = "test_id,seconds\nt001,12.5\nt002,40.1\n"),
    )),
    responses(
        (status = 200, description = "The ranking and the fitted models.", body = Screening, example = json!(examples::screening())),
        (status = 400, description = "The body cannot be read."),
        (status = 404, description = "There is no such job."),
        (status = 409, description = "The job has not ended, or holds no suite."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "A field or a measurement is wrong, or there are too few."),
    ),
)]
pub(super) async fn in_job(
    State(app): State<App>,
    JobId(id): JobId,
    query: Query,
    Body(body): Body,
) -> Result<Json<Screening>> {
    let (mut measurements, request) = parameters(&query)?;
    if !body.is_empty() {
        measurements = measurements.file(body);
    }
    app.compute_on(Work::Screening, app.queue.final_suite(&id), move |runner, (suite, own)| {
        runner.screen_in(GivenSuite::Stored(&suite, &own), &measurements, &request)
    })
    .await
    .map(Json)
}

/// Rank the factors behind the measurements of any experiment.
///
/// The body is what `POST /verify` takes, with the measurements as a column of the table or as
/// `responses`.
#[utoipa::path(post, path = "/screen", tag = "diagnosis", operation_id = "screen",
    params(
        ("response" = Option<String>, Query, nullable = false, description = "The column of measurements. Repeat it for repeats."),
        ("ignore" = Option<String>, Query, nullable = false, description = "A column that is not a factor. It may be repeated."),
        ("log" = Option<bool>, Query, nullable = false, description = "Fit the natural logarithm of the measurements."),
    ),
    request_body(content(
        (ScreenRequest = "application/json", example = json!(examples::screen_request())),
        (String = "text/csv", example = json!(examples::screen_request()["suite"])),
    )),
    responses(
        (status = 200, description = "The ranking and the fitted models.", body = Screening, example = json!(examples::screening())),
        (status = 400, description = "The body cannot be read."),
        (status = 413, description = "The body is larger than 16 MiB."),
        (status = 422, description = "A field or a measurement is wrong, or there are too few."),
    ),
)]
pub(super) async fn in_body(
    State(app): State<App>,
    query: Query,
    Body(body): Body,
) -> Result<Json<Screening>> {
    let (measurements, request) = parameters(&query)?;
    app.compute(Work::Screening, move |runner| runner.screen(body, &measurements, &request))
        .await
        .map(Json)
}
