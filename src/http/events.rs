//! A job's server-sent events.
//!
//! Each event is a whole snapshot, so a client that reconnects needs no replay. A stage can be over
//! before anyone looks, so each stage that the client has not seen end gets an event of its own.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::value::RawValue;
use tokio::sync::OwnedSemaphorePermit;

use super::app::App;
use super::input::JobId;
use super::openapi::{ProgressEvent, ResultEvent, examples};
use crate::control::{Improvement, Progress};
use crate::error::Error;
use crate::formats::Format;
use crate::jobs::{Cause, Job, JobState, Problem, Result, Status, Watcher};
use crate::model::Suite;

/// The name and the id of the last event.
const RESULT: &str = "result";

/// Follow a job.
///
/// Sends `progress` events (`ProgressEvent`), at least one for every stage, then one `result` event
/// (`ResultEvent`), and ends. A client that comes late gets the stages it missed. If the job is
/// deleted, the last event is `error` (`Problem`).
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "jobs", operation_id = "get_events",
    params(("id" = String, Path, description = "The job's id.")),
    responses(
        (status = 200, description = "The stream.", content(("text/event-stream", example = json!(examples::EVENTS)))),
        (status = 204, description = "`Last-Event-ID` shows that the client already has the result."),
        (status = 404, description = "There is no such job."),
    ),
)]
pub(super) async fn events(
    State(app): State<App>,
    JobId(id): JobId,
    headers: HeaderMap,
) -> Result<Response> {
    let busy = |_| {
        Problem::new(Cause::Busy, "too many streams are open; try again later, or poll the job")
    };
    let permit = Arc::clone(&app.streams).try_acquire_owned().map_err(busy)?;
    let mut stream = EventStream {
        watcher: app.queue.watch(&id),
        last_progress: None,
        pending: VecDeque::new(),
        has_ended: false,
        _permit: permit,
    };
    // A browser reconnects whenever a stream ends, until it is answered with 204.
    if headers.get("last-event-id").is_some_and(|last| last == RESULT) {
        return app.queue.get(&id).await.map(|_| StatusCode::NO_CONTENT.into_response());
    }
    stream.catch_up().await?;
    let events = futures_util::stream::unfold(stream, async |mut stream| {
        Some((Ok::<_, Infallible>(stream.next().await?), stream))
    });
    // The header keeps nginx from holding events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default()))
        .into_response())
}

struct EventStream {
    watcher: Watcher,
    /// The latest `progress` event that has been sent, or is pending.
    last_progress: Option<ProgressEvent>,
    pending: VecDeque<Event>,
    /// Whether no event will follow those that are pending.
    has_ended: bool,
    _permit: OwnedSemaphorePermit,
}

impl EventStream {
    /// Waits for the next event. There is none after the last, or once the server is stopping.
    async fn next(&mut self) -> Option<Event> {
        while self.pending.is_empty() && !self.has_ended {
            let status = self.last_progress.as_ref().map_or(Status::Queued, |last| last.status);
            if !self.watcher.changed_from(status).await {
                return None;
            }
            if let Err(problem) = self.catch_up().await {
                self.has_ended = true;
                return event("error", &problem).ok();
            }
        }
        self.pending.pop_front()
    }

    /// Reads the job, and adds the events that bring the client up to date.
    async fn catch_up(&mut self) -> Result<()> {
        let JobState { status, progress } = self.watcher.queue.state(&self.watcher.id).await?;
        let progress = progress
            .unwrap_or_else(|| Progress { stage: "queued".to_owned(), ..Progress::default() });

        // The last stage that the client has seen was still running then, so its end is news too.
        let seen_stages = self.last_progress.as_ref().map_or(0, |last| last.progress.stages.len());
        for count in seen_stages.max(1)..progress.stages.len() {
            let progress = as_of_stage(&progress, count);
            self.push_if_new(ProgressEvent { status: Status::Running, progress })?;
        }
        self.push_if_new(ProgressEvent { status, progress })?;

        if status.is_final() {
            let Watcher { queue, id, .. } = &self.watcher;
            let job = queue.get(id).await?;
            let suite = queue.suite(&job).await?;
            let result = tokio::task::spawn_blocking(move || result_event(job, suite.as_deref()));
            self.pending.push_back(result.await??);
            self.has_ended = true;
        }
        Ok(())
    }

    fn push_if_new(&mut self, update: ProgressEvent) -> Result<()> {
        if self.last_progress.as_ref() != Some(&update) {
            self.pending.push_back(event("progress", &update)?);
            self.last_progress = Some(update);
        }
        Ok(())
    }
}

fn result_event(job: Job, suite: Option<&Suite>) -> Result<Event> {
    let array = suite
        .map(json_on_one_line)
        .transpose()
        .map_err(|error| Error::Internal(error.to_string()))?;
    Ok(event(RESULT, &ResultEvent { job, array })?.id(RESULT))
}

/// The snapshot at the end of the first `count` stages.
fn as_of_stage(progress: &Progress, count: usize) -> Progress {
    let stages = progress.stages[..count].to_vec();
    let best_rows = stages[count - 1].best_rows;
    let reached =
        |improvement: &Improvement| best_rows.is_some_and(|best| improvement.rows >= best);
    Progress {
        stage: stages[count - 1].name.clone(),
        elapsed_s: (stages.iter().map(|stage| stage.elapsed_s).sum::<f64>() * 1e6).round() / 1e6,
        remaining_s: None,
        best_rows,
        lower_bound: best_rows.and(progress.lower_bound),
        improvements: progress.improvements.iter().copied().filter(reached).collect(),
        stages,
    }
}

/// A line break would end the data of an event.
fn json_on_one_line(suite: &Suite) -> std::io::Result<Box<RawValue>> {
    let mut json = Vec::new();
    suite.write(Format::Json, &mut json)?;
    json.retain(|&byte| byte != b'\n');
    Ok(serde_json::from_slice(&json)?)
}

fn event(name: &str, data: &impl Serialize) -> Result<Event> {
    Ok(Event::default()
        .event(name)
        .json_data(data)
        .map_err(|error| Error::Internal(error.to_string()))?)
}
