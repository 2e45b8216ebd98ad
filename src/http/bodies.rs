//! Reads each body whole, within limits on its size, its time, and all bodies together.

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::StreamExt;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::app::App;
use crate::error::{Flaw, InputError};
use crate::jobs::{Cause, Problem, Result};

const MOST_BYTES: usize = 16 << 20;
/// What the bodies of all requests in progress may take together.
pub(super) const MOST_HELD_BYTES: usize = 512 << 20;
/// A body has this many times as long to arrive as a head.
const BODY_TIME_FACTOR: u32 = 4;

/// A request's body, which handlers take from its extensions.
#[derive(Clone)]
pub(super) struct WholeBody(pub Bytes);

/// A body in memory, with its share of [`MOST_HELD_BYTES`].
#[derive(Default)]
struct HeldBody<'a> {
    bytes: Vec<u8>,
    share: Option<SemaphorePermit<'a>>,
}

pub(super) async fn read(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let mut held = HeldBody::default();
    if !body.is_end_stream() {
        let time_limit = BODY_TIME_FACTOR * app.patience;
        let reading = held.fill(body, &app.body_bytes);
        let Ok(outcome) = tokio::time::timeout(time_limit, reading).await else {
            let detail = format!("the body did not arrive within {} s", time_limit.as_secs());
            return Err(Problem::new(Cause::TooSlow, detail));
        };
        outcome?;
    }
    // The share is kept until the request has been answered.
    let HeldBody { bytes, share: _share } = held;
    parts.extensions.insert(WholeBody(bytes.into()));
    Ok(next.run(Request::from_parts(parts, Body::empty())).await)
}

impl<'a> HeldBody<'a> {
    /// Reads the body, and takes a permit from `budget` for each byte.
    async fn fill(&mut self, body: Body, budget: &'a Semaphore) -> Result<()> {
        let mut chunks = body.into_data_stream();
        while let Some(chunk) = chunks.next().await {
            let chunk = chunk.map_err(|error| {
                Problem::new(Cause::Malformed, format!("the body cannot be read: {error}"))
            })?;
            if self.bytes.len() + chunk.len() > MOST_BYTES {
                let message =
                    format!("the body is larger than the limit of {} MiB", MOST_BYTES >> 20);
                let error = InputError::new(Flaw::TooLarge, message).with_limit(MOST_BYTES as u64);
                return Err(Problem::about_input(Cause::BodyTooLarge, error));
            }
            let Ok(permits) = budget.try_acquire_many(chunk.len() as u32) else {
                let detail = "too many large bodies are being worked on; try again later";
                return Err(Problem::new(Cause::Busy, detail));
            };
            match &mut self.share {
                Some(share) => share.merge(permits),
                None => self.share = Some(permits),
            }
            self.bytes.extend_from_slice(&chunk);
        }
        Ok(())
    }
}
