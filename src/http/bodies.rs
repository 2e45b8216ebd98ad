//! Reads each body whole, within limits on its size, its time, and all bodies together.

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::StreamExt;
use tokio::sync::SemaphorePermit;

use super::app::App;
use crate::error::{Flaw, InputError};
use crate::jobs::{Cause, Problem, Result};

const MOST_BYTES: usize = 16 << 20;
/// What the bodies of all requests in progress may take together.
pub(super) const MOST_HELD_BYTES: usize = 512 << 20;
/// A body has this many times as long to arrive as a head.
const PATIENCES: u32 = 4;

/// A request's body, which handlers take from its extensions.
#[derive(Clone)]
pub(super) struct Whole(pub Bytes);

pub(super) async fn read(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let (mut bytes, mut share) = (Vec::new(), None::<SemaphorePermit>);
    if !body.is_end_stream() {
        let reading = async {
            let mut chunks = body.into_data_stream();
            while let Some(chunk) = chunks.next().await {
                let chunk = chunk.map_err(|error| {
                    Problem::new(Cause::Malformed, format!("the body cannot be read: {error}"))
                })?;
                if bytes.len() + chunk.len() > MOST_BYTES {
                    let message =
                        format!("the body is larger than the limit of {} MiB", MOST_BYTES >> 20);
                    let error =
                        InputError::new(Flaw::TooLarge, message).with_limit(MOST_BYTES as u64);
                    return Err(Problem::about_input(Cause::BodyTooLarge, error));
                }
                let busy = |_| {
                    Problem::new(
                        Cause::Busy,
                        "too many large bodies are being worked on; try again later",
                    )
                };
                let more = app.body_bytes.try_acquire_many(chunk.len() as u32).map_err(busy)?;
                match &mut share {
                    Some(share) => share.merge(more),
                    None => share = Some(more),
                }
                bytes.extend_from_slice(&chunk);
            }
            Ok(())
        };
        let time = PATIENCES * app.patience;
        let slow = |_| {
            Problem::new(
                Cause::TooSlow,
                format!("the body did not arrive within {} s", time.as_secs()),
            )
        };
        tokio::time::timeout(time, reading).await.map_err(slow)??;
    }
    parts.extensions.insert(Whole(bytes.into()));
    Ok(next.run(Request::from_parts(parts, Body::empty())).await)
}
