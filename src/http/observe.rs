//! What operators see: an id and a line in the log for each request, metrics, and health.

use std::collections::HashMap;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use tracing::Instrument;

use super::app::{App, MOST_STREAMS};
use super::metrics::Labels;
use crate::jobs::{Cause, HuntStatus, Problem, Result, Status, Table};
use crate::model::Choice;
use crate::words::excerpt;

const REQUEST_ID: &str = "x-request-id";
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// Logs and counts a request, and gives the answer its id and the headers that all answers have.
/// The query and the headers are not logged: they may hold a model, or a token.
pub(super) async fn record(State(app): State<App>, request: Request, next: Next) -> Response {
    let id = request_id(request.headers());
    let method = request.method().clone();
    let path = excerpt(request.uri().path());
    let mut labels = metric_labels(&request);

    let span = tracing::info_span!("request", request = id, token = tracing::field::Empty);
    let started = Instant::now();
    let mut response = next.run(request).instrument(span.clone()).await;
    let status = response.status().as_u16();
    let seconds = started.elapsed().as_secs_f64();

    let ms = (seconds * 1e4).round() / 10.0;
    span.in_scope(|| {
        // Polling would drown out the rest.
        if method == Method::GET && status < 400 {
            tracing::debug!(%method, path, status, ms, "answered");
        } else {
            tracing::info!(%method, path, status, ms, "answered");
        }
    });
    app.metrics.seconds.get_or_create(&labels).observe(seconds);
    labels.push(("status", status.to_string()));
    app.metrics.requests.get_or_create(&labels).inc();

    if let Ok(id) = HeaderValue::try_from(id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    add_security_headers(response.headers_mut());
    response
}

/// The id that the client gave, if that is safe to log, or else a new one.
fn request_id(headers: &HeaderMap) -> String {
    let is_plain = |id: &str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    match headers.get(REQUEST_ID).and_then(|id| id.to_str().ok()) {
        Some(id) if is_plain(id) => id.to_owned(),
        _ => uuid::Uuid::new_v4().to_string(),
    }
}

/// Labels come from small sets whatever clients send, since each new value takes memory for good.
fn metric_labels(request: &Request) -> Labels {
    let is_known =
        [Method::GET, Method::HEAD, Method::POST, Method::DELETE].contains(request.method());
    let method = if is_known { request.method().as_str() } else { "other" };
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str);
    vec![("method", method.to_owned()), ("route", route.to_owned())]
}

/// No answer may be taken for a script or an image by another site, or be run as a page.
fn add_security_headers(headers: &mut HeaderMap) {
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    headers
        .entry(header::CONTENT_SECURITY_POLICY)
        .or_insert(HeaderValue::from_static("default-src 'none'; frame-ancestors 'none'"));
}

/// Check that the server is up and can read its database.
#[utoipa::path(get, path = "/healthz", tag = "server", security(()), responses(
    (status = 200, description = "It is.", body = String, example = "ok\n"),
))]
pub(super) async fn health(State(app): State<App>) -> Result<&'static str> {
    app.queue.check_readable().await.map(|()| "ok\n")
}

/// Check that the server can accept jobs.
#[utoipa::path(get, path = "/readyz", tag = "server", security(()), responses(
    (status = 200, description = "It can.", body = String, example = "ok\n"),
))]
pub(super) async fn ready(State(app): State<App>) -> Result<&'static str> {
    app.queue.check_ready().await.map(|()| "ok\n")
}

/// A gauge for every status, or none at all if the counts could not be read.
fn by_status<Status: Choice>(counts: Option<&HashMap<String, i64>>) -> Family<Labels, Gauge> {
    let gauges = Family::<Labels, Gauge>::default();
    let Some(counts) = counts else { return gauges };
    for &(status, _) in Status::WORDS {
        let count = counts.get(status).copied().unwrap_or(0);
        gauges.get_or_create(&vec![("status", status.to_owned())]).set(count);
    }
    gauges
}

fn gauge(value: usize) -> Gauge {
    let gauge: Gauge = Gauge::default();
    gauge.set(value as i64);
    gauge
}

/// Get metrics for Prometheus.
#[utoipa::path(get, path = "/metrics", tag = "server", responses(
    (status = 200, description = "The metrics, even while the database is away.", body = String, content_type = "application/openmetrics-text"),
))]
pub(super) async fn metrics(State(app): State<App>) -> Result<impl IntoResponse> {
    let mut registry = Registry::with_prefix("locarray");
    registry.register("http_requests", "Requests answered", app.metrics.requests.clone());
    registry.register(
        "http_request_duration_seconds",
        "Time until an answer starts",
        app.metrics.seconds.clone(),
    );
    let jobs = app.queue.counts(Table::Jobs).await;
    let hunts = app.queue.counts(Table::Hunts).await;
    registry.register("jobs", "Stored jobs, of all processes", by_status::<Status>(jobs.as_ref()));
    registry.register(
        "hunts",
        "Stored hunts, of all processes",
        by_status::<HuntStatus>(hunts.as_ref()),
    );
    registry.register(
        "database_up",
        "Whether the database can be read",
        gauge(jobs.is_some().into()),
    );
    registry.register(
        "jobs_running_here",
        "Jobs and hunts that this process is working on",
        gauge(app.queue.running_here()),
    );
    let open_streams = MOST_STREAMS - app.streams.available_permits();
    registry.register("streams", "Open event streams and waits", gauge(open_streams));

    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry)
        .map_err(|error| Problem::new(Cause::Internal, error.to_string()))?;
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text))
}
