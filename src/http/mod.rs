//! The REST API. The router and the OpenAPI document are built together, from the same handlers.

mod array;
mod compute;
mod dashboard;
mod estimate;
mod events;
mod input;
mod jobs;
mod locate;
mod openapi;
mod screen;
mod verify;

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use tokio::sync::Semaphore;
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::TraceLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub(crate) use openapi::specification;

use crate::jobs::{Cause, Problem, Queue, Result};
use crate::words::excerpt;

#[derive(Clone)]
struct App {
    queue: Arc<Queue>,
    /// A check can take as much memory as a job, so only so many run at once.
    checks: Arc<Semaphore>,
}

fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(openapi::base())
        .routes(routes!(jobs::submit, jobs::list))
        .routes(routes!(jobs::get, jobs::delete))
        .routes(routes!(events::events))
        .routes(routes!(array::array))
        .routes(routes!(jobs::cancel))
        .routes(routes!(estimate::estimate))
        .routes(routes!(verify::verify))
        .routes(routes!(locate::in_job))
        .routes(routes!(locate::in_body))
        .routes(routes!(screen::in_job))
        .routes(routes!(screen::in_body))
        .routes(routes!(openapi::serve))
        .routes(routes!(openapi::serve_json))
        .routes(routes!(health))
}

pub(crate) fn router(queue: Arc<Queue>, concurrent_checks: usize) -> Router {
    let after_panic =
        |_| Problem::new(Cause::Internal, "the server met a fault of its own").into_response();
    let layers = ServiceBuilder::new()
        .layer(TraceLayer::new_for_http())
        .layer(CatchPanicLayer::custom(after_panic))
        .layer(DefaultBodyLimit::max(input::MOST_BODY_BYTES));
    Router::from(routes())
        .merge(dashboard::routes())
        .fallback(async |uri: Uri| {
            let detail = format!("there is no route {}; /docs lists them", excerpt(uri.path()));
            Problem::new(Cause::NotFound, detail)
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Problem::new(
                Cause::MethodNotAllowed,
                format!("{} does not take {method}", excerpt(uri.path())),
            )
        })
        .layer(layers)
        .with_state(App { queue, checks: Arc::new(Semaphore::new(concurrent_checks)) })
}

/// Check that the server is up and can read its database.
#[utoipa::path(get, path = "/healthz", tag = "server", responses(
    (status = 200, description = "It is.", body = String, example = "ok\n"),
))]
async fn health(State(app): State<App>) -> Result<&'static str> {
    app.queue.ping().await.map(|()| "ok\n")
}

impl IntoResponse for Box<Problem> {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let content_type =
            [(header::CONTENT_TYPE, HeaderValue::from_static(openapi::PROBLEM_JSON))];
        (status, content_type, Json(self)).into_response()
    }
}
