//! What operators see: an id and a line in the log for each request, metrics, and health.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, Method, header};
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

/// The query and the headers are not logged: they may hold a model, or a token.
pub(super) async fn record(State(app): State<App>, request: Request, next: Next) -> Response {
    let is_plain = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned);
    let (method, path) = (request.method().clone(), excerpt(request.uri().path()));
    // Labels come from small sets, whatever clients send.
    let route =
        request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str).to_owned();
    let is_known = [Method::GET, Method::HEAD, Method::POST, Method::DELETE].contains(&method);
    let mut labels = vec![
        ("method", if is_known { method.to_string() } else { "other".to_owned() }),
        ("route", route),
    ];

    let (span, started) = (
        tracing::info_span!("request", request = id, token = tracing::field::Empty),
        Instant::now(),
    );
    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, seconds) = (response.status().as_u16(), started.elapsed().as_secs_f64());
    let ms = (seconds * 1e4).round() / 10.0;
    span.in_scope(|| match method == Method::GET && status < 400 {
        // Polling would drown out the rest.
        true => tracing::debug!(%method, path, status, ms, "answered"),
        false => tracing::info!(%method, path, status, ms, "answered"),
    });
    app.metrics.seconds.get_or_create(&labels).observe(seconds);
    labels.push(("status", status.to_string()));
    app.metrics.requests.get_or_create(&labels).inc();

    let headers = response.headers_mut();
    headers.extend(
        HeaderValue::try_from(id).map(|id| (header::HeaderName::from_static(REQUEST_ID), id)),
    );
    // No answer may be taken for a script or an image by another site, or be run as a page.
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    headers
        .entry(header::CONTENT_SECURITY_POLICY)
        .or_insert(HeaderValue::from_static("default-src 'none'; frame-ancestors 'none'"));
    response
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

fn by_status<Status: Choice>(stored: &Option<Vec<(String, i64)>>) -> Family<Labels, Gauge> {
    let gauges = Family::<Labels, Gauge>::default();
    for (stored, (status, _)) in
        stored.iter().flat_map(|stored| Status::WORDS.iter().map(move |word| (stored, word)))
    {
        let count = stored.iter().find(|(own, _)| own == status).map_or(0, |(_, count)| *count);
        gauges.get_or_create(&vec![("status", (*status).to_owned())]).set(count);
    }
    gauges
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
    let (jobs, hunts) = (app.queue.counts(Table::Jobs).await, app.queue.counts(Table::Hunts).await);
    registry.register("jobs", "Stored jobs, of all processes", by_status::<Status>(&jobs));
    registry.register("hunts", "Stored hunts, of all processes", by_status::<HuntStatus>(&hunts));
    for (name, help, value) in [
        ("database_up", "Whether the database can be read", usize::from(jobs.is_some())),
        (
            "jobs_running_here",
            "Jobs and hunts that this process is working on",
            app.queue.running_here(),
        ),
        ("streams", "Open event streams and waits", MOST_STREAMS - app.streams.available_permits()),
    ] {
        let gauge: Gauge = Gauge::default();
        gauge.set(value as i64);
        registry.register(name, help, gauge);
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry)
        .map_err(|error| Problem::new(Cause::Internal, error.to_string()))?;
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text))
}
