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
use utoipa::ToSchema;

use super::app::App;
use super::input::JobId;
use super::openapi::{SuiteJson, examples};
use crate::control::{Improvement, Progress};
use crate::error::Error;
use crate::formats::Format;
use crate::jobs::{Cause, Job, Problem, Result, Status, Watcher};
use crate::model::Suite;

/// The name and the id of the last event.
const RESULT: &str = "result";

/// The data of a `progress` event. Until the job starts, its `stage` is `queued`.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
pub(super) struct ProgressEvent {
    status: Status,
    #[serde(flatten)]
    progress: Progress,
}

/// The data of the `result` event: the job that has ended, and its suite.
#[derive(Serialize, ToSchema)]
pub(super) struct ResultEvent {
    #[serde(flatten)]
    job: Job,
    /// Null if the job holds no verified suite.
    #[schema(required, value_type = Option<SuiteJson>)]
    array: Option<Box<RawValue>>,
}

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
    let _place = Arc::clone(&app.streams).try_acquire_owned().map_err(busy)?;
    let mut stream = Stream {
        watcher: app.queue.watch(&id),
        last: None,
        ready: VecDeque::new(),
        ended: false,
        _place,
    };
    // A browser reconnects whenever a stream ends, until it is answered with 204.
    if headers.get("last-event-id").is_some_and(|last| last == RESULT) {
        return app.queue.get(&id).await.map(|_| StatusCode::NO_CONTENT.into_response());
    }
    stream.look().await?;
    let events = futures_util::stream::unfold(stream, async |mut stream| {
        Some((Ok::<_, Infallible>(stream.next().await?), stream))
    });
    // The header keeps nginx from holding events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default()))
        .into_response())
}

struct Stream {
    watcher: Watcher,
    last: Option<ProgressEvent>,
    ready: VecDeque<Event>,
    ended: bool,
    _place: OwnedSemaphorePermit,
}

impl Stream {
    async fn next(&mut self) -> Option<Event> {
        let status =
            |last: &Option<ProgressEvent>| last.as_ref().map_or(Status::Queued, |last| last.status);
        while self.ready.is_empty()
            && !self.ended
            && self.watcher.changed_from(status(&self.last)).await
        {
            if let Err(problem) = self.look().await {
                self.ended = true;
                return event("error", &problem).ok();
            }
        }
        self.ready.pop_front()
    }

    /// Reads the job, and readies the events that bring the client up to date.
    async fn look(&mut self) -> Result<()> {
        let Watcher { queue, id, .. } = &self.watcher;
        let (status, progress) = queue.state(id).await?;
        let waiting = || Progress { stage: "queued".to_owned(), ..Progress::default() };
        let progress = progress.unwrap_or_else(waiting);

        let seen = self.last.as_ref().map_or(0, |last| last.progress.stages.len());
        let over = (seen.max(1)..progress.stages.len()).map(|count| ProgressEvent {
            status: Status::Running,
            progress: as_of_stage(&progress, count),
        });
        for update in over.chain([ProgressEvent { status, progress: progress.clone() }]) {
            if self.last.as_ref() != Some(&update) {
                self.ready.push_back(event("progress", &update)?);
                self.last = Some(update);
            }
        }

        if status.is_final() {
            let job = queue.get(id).await?;
            let suite = queue.suite(&job).await?;
            let result = tokio::task::spawn_blocking(move || {
                let array = suite.as_deref().map(one_line).transpose();
                event(
                    RESULT,
                    &ResultEvent {
                        job,
                        array: array.map_err(|error| Error::Internal(error.to_string()))?,
                    },
                )
            });
            self.ready.push_back(result.await??.id(RESULT));
            self.ended = true;
        }
        Ok(())
    }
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

fn one_line(suite: &Suite) -> std::io::Result<Box<RawValue>> {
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
