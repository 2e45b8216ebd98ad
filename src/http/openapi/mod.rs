//! The OpenAPI document: its frame, and the schemas of the bodies that are read or written by hand.

pub(super) mod examples;
mod schemas;

use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{ContentBuilder, Ref, RefOr, Response};

pub(super) use schemas::{
    JobRequest, LocateRequest, MeasurementsJson, ResultsJson, ScreenRequest, SuiteJson,
    SuiteOrMatrix, VerifyRequest,
};

use super::events::{ProgressEvent, ResultEvent};
use crate::jobs::{Cause, Problem, Result};

pub(super) const PROBLEM_JSON: &str = "application/problem+json";

#[derive(OpenApi)]
#[openapi(
    info(license(name = "MIT", identifier = "MIT")),
    servers((url = "/")),
    security((), ("token" = [])),
    tags(
        (name = "jobs", description = "Build a suite."),
        (name = "suites", description = "Work with any suite."),
        (name = "diagnosis", description = "Read what the tests did."),
        (name = "server", description = "For operators and tools."),
    ),
    components(schemas(Problem, ProgressEvent, ResultEvent, crate::Format)),
)]
struct Frame;

pub(super) fn base() -> utoipa::openapi::OpenApi {
    Frame::openapi()
}

/// The document as YAML.
pub(crate) fn specification() -> std::result::Result<String, String> {
    document().to_yaml().map_err(|error| error.to_string())
}

/// Every error response gets the one body that all errors have.
fn document() -> utoipa::openapi::OpenApi {
    let mut document = super::guarded_routes().merge(super::open_routes()).into_openapi();
    document.info.contact = None;
    let token = HttpBuilder::new()
        .scheme(HttpAuthScheme::Bearer)
        .description(Some("Needed if the server has tokens."));
    document
        .components
        .get_or_insert_default()
        .add_security_scheme("token", SecurityScheme::Http(token.build()));
    let paths = document.paths.paths.values_mut();
    for operation in
        paths.flat_map(|path| [&mut path.get, &mut path.post, &mut path.delete]).flatten()
    {
        let (is_guarded, has_body) =
            (operation.security.is_none(), operation.request_body.is_some());
        let is_stream =
            matches!(operation.operation_id.as_deref(), Some("get_events" | "get_array"));
        let responses = &mut operation.responses.responses;
        for (applies, status, description) in [
            (is_guarded, "401", "The server has tokens, and none of them was given."),
            (
                is_guarded,
                "403",
                "The server has no tokens, and `Host` or `Origin` is another site's.",
            ),
            (has_body, "408", "The body came too slowly."),
            (
                has_body || is_stream,
                "429",
                "The server is busy. `Retry-After` says when to try again.",
            ),
            (true, "503", "The database failed, or the server is stopping."),
        ] {
            responses
                .extend(applies.then(|| (status.to_owned(), Response::new(description).into())));
        }
        for (status, response) in
            responses.iter_mut().filter(|(status, _)| status.as_str() >= "400")
        {
            if let RefOr::T(response) = response {
                let body = ContentBuilder::new()
                    .schema(Some(Ref::from_schema_name("Problem")))
                    .example((status == "422").then(examples::problem));
                response.content.insert(PROBLEM_JSON.to_owned(), body.build().into());
            }
        }
    }
    document
}

/// Get this document.
#[utoipa::path(get, path = "/openapi.yaml", tag = "server", operation_id = "get_openapi", security(()), responses(
    (status = 200, description = "The OpenAPI document.", body = Object, content_type = "application/yaml"),
))]
pub(super) async fn serve() -> Result<impl IntoResponse> {
    static YAML: LazyLock<std::result::Result<String, String>> = LazyLock::new(specification);
    let yaml = YAML.as_deref().map_err(|error| Problem::new(Cause::Internal, error))?;
    Ok(([(header::CONTENT_TYPE, "application/yaml")], yaml))
}

/// Get this document as JSON.
#[utoipa::path(get, path = "/openapi.json", tag = "server", operation_id = "get_openapi_json", security(()), responses(
    (status = 200, description = "The OpenAPI document.", body = Object),
))]
pub(super) async fn serve_json() -> impl IntoResponse {
    static DOCUMENT: LazyLock<utoipa::openapi::OpenApi> = LazyLock::new(document);
    axum::Json(&*DOCUMENT)
}
