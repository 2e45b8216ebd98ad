//! Extractors whose every rejection is a problem response.

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Path};
use axum::http::{StatusCode, request::Parts};

use crate::error::{Flaw, InputError};
use crate::jobs::{Cause, Problem, Result};
use crate::model::Request;
use crate::words::{excerpt, quoted, suggest};

pub(super) const MOST_BODY_BYTES: usize = 16 << 20;

/// The body, whatever its content type: `curl -d` calls JSON a form.
pub(super) struct Body(pub Bytes);

impl<S: Send + Sync> FromRequest<S> for Body {
    type Rejection = Box<Problem>;

    async fn from_request(request: axum::extract::Request, state: &S) -> Result<Self> {
        Bytes::from_request(request, state).await.map(Self).map_err(|rejection| {
            if rejection.status() != StatusCode::PAYLOAD_TOO_LARGE {
                return Problem::new(Cause::Malformed, rejection.body_text());
            }
            let message =
                format!("the body is larger than the limit of {} MiB", MOST_BODY_BYTES >> 20);
            let error = InputError::new(Flaw::TooLarge, message).with_limit(MOST_BODY_BYTES as u64);
            Problem::about_input(Cause::BodyTooLarge, error)
        })
    }
}

pub(super) struct JobId(pub String);

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Box<Problem>;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = Path::from_request_parts(parts, state).await;
        path.map(|Path(id)| Self(id))
            .map_err(|_| Problem::new(Cause::NotFound, "there is no such job"))
    }
}

/// The query's parameters, in order.
pub(super) struct Query(Vec<(String, String)>);

impl<S: Send + Sync> FromRequestParts<S> for Query {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        _: &S,
    ) -> std::result::Result<Self, Self::Rejection> {
        let query = parts.uri.query().unwrap_or_default();
        Ok(Self(form_urlencoded::parse(query.as_bytes()).into_owned().collect()))
    }
}

impl Query {
    /// The value of each of `names`. Any other parameter is an error.
    pub fn only<const N: usize>(&self, names: [&str; N]) -> Result<[Option<&str>; N]> {
        let mut values = [None; N];
        for (name, value) in &self.0 {
            let refuse = |message: String| InputError::invalid(&excerpt(name), message).into();
            let Some(place) = names.iter().position(|known| known == name) else {
                return Err(refuse(format!(
                    "unknown parameter {}; {}",
                    quoted(name),
                    suggest(name, names)
                )));
            };
            if values[place].replace(value.as_str()).is_some() {
                return Err(refuse(format!("`{name}` is given twice")));
            }
        }
        Ok(values)
    }

    /// Reads each parameter as a field of the request.
    pub fn add_to(&self, mut request: Request) -> Result<Request> {
        self.0.iter().try_for_each(|(field, text)| request.set_text(field, text))?;
        Ok(request)
    }

    /// A request from the parameters that `take` does not claim.
    pub fn request_beside(
        &self,
        mut take: impl FnMut(&str, &str) -> std::result::Result<bool, InputError>,
    ) -> Result<Request> {
        let mut request = Request::new();
        for (field, text) in &self.0 {
            if !take(field, text)? {
                request.set_text(field, text)?;
            }
        }
        Ok(request)
    }

    /// The request of a body, which is JSON or a model file, with the parameters as further fields.
    pub async fn request_with(&self, body: Bytes) -> Result<Request> {
        if body.is_empty() && !self.0.is_empty() {
            return self.add_to(Request::new());
        }
        self.add_to(tokio::task::spawn_blocking(|| Request::from_file(body)).await??)
    }
}
