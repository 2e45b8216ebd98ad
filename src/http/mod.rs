//! The REST API. The router and the OpenAPI document are built together, from the same handlers.

mod access;
mod array;
mod bodies;
mod compute;
mod connections;
mod dashboard;
mod estimate;
mod events;
mod input;
mod jobs;
mod locate;
mod observe;
mod openapi;
mod screen;
mod verify;

use std::sync::Arc;
use std::time::Duration;

use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use tokio::sync::Semaphore;
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub(crate) use access::Access;
pub(crate) use connections::serve;
pub(crate) use openapi::specification;

use crate::jobs::{Cause, Problem, Queue};
use crate::words::excerpt;

/// Event streams and waits, which leave the other connections for everything else.
const MOST_STREAMS: usize = 600;
const RETRY_AFTER_S: &str = "5";

#[derive(Clone)]
struct App {
    queue: Arc<Queue>,
    gates: Arc<compute::Gates>,
    streams: Arc<Semaphore>,
    body_bytes: Arc<Semaphore>,
    patience: Duration,
    metrics: Arc<observe::Metrics>,
}

/// The routes that show or change users' data.
fn guarded_routes() -> OpenApiRouter<App> {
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
        .routes(routes!(observe::metrics))
}

fn open_routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(openapi::serve))
        .routes(routes!(openapi::serve_json))
        .routes(routes!(observe::health))
        .routes(routes!(observe::ready))
}

/// `checks` of each kind of work may run at once.
pub(crate) fn router(
    queue: Arc<Queue>,
    access: Access,
    checks: usize,
    patience: Duration,
) -> Router {
    let app = App {
        queue,
        gates: Arc::new(compute::Gates::new(checks)),
        streams: Arc::new(Semaphore::new(MOST_STREAMS)),
        body_bytes: Arc::new(Semaphore::new(bodies::MOST_HELD_BYTES)),
        patience,
        metrics: Arc::default(),
    };
    let after_panic =
        |_| Problem::new(Cause::Internal, "the server met a fault of its own").into_response();
    let guards = ServiceBuilder::new()
        .layer(from_fn_with_state(Arc::new(access), access::admit))
        .layer(from_fn_with_state(app.clone(), bodies::read));
    Router::from(guarded_routes())
        .route_layer(guards)
        .merge(open_routes())
        .merge(dashboard::routes())
        .fallback(async |uri: Uri| {
            let detail = format!("there is no route {}; /docs lists them", excerpt(uri.path()));
            Problem::new(Cause::NotFound, detail)
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Problem::new(
                Cause::MethodNotAllowed,
                format!("{} does not take {}", excerpt(uri.path()), excerpt(method.as_str())),
            )
        })
        .layer(CatchPanicLayer::custom(after_panic))
        .layer(from_fn_with_state(app.clone(), observe::record))
        .with_state(app)
}

impl IntoResponse for Box<Problem> {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some([(header::RETRY_AFTER, RETRY_AFTER_S)])
            }
            _ => None,
        };
        let content_type =
            [(header::CONTENT_TYPE, HeaderValue::from_static(openapi::PROBLEM_JSON))];
        (status, advice, content_type, Json(self)).into_response()
    }
}
