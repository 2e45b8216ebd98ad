//! Extractors whose every rejection is a problem response.

use axum::body::Bytes;
use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;

use super::bodies::Whole;
use crate::error::InputError;
use crate::jobs::{Cause, Problem, Result, not_found};
use crate::model::Request;
use crate::words::{excerpt, quoted, suggest};

/// The body, whatever its content type: `curl -d` calls JSON a form.
pub(super) struct Body(pub Bytes);

impl<S: Send + Sync> FromRequestParts<S> for Body {
    type Rejection = Box<Problem>;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let whole = parts.extensions.remove().map(|Whole(bytes)| Self(bytes));
        whole.ok_or_else(|| Problem::new(Cause::Internal, "the body was not read"))
    }
}

pub(super) struct JobId(pub String);

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Box<Problem>;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = Path::<String>::from_request_parts(parts, state).await;
        let Path(id) = path.map_err(|_| Problem::new(Cause::NotFound, "there is no such job"))?;
        // PostgreSQL would refuse some other texts as an error of its own.
        if id.parse::<uuid::Uuid>().is_ok() { Ok(Self(id)) } else { Err(not_found(&id)) }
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
    pub fn add_to(&self, mut request: Request) -> std::result::Result<Request, InputError> {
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
    pub fn request_with(&self, body: Bytes) -> std::result::Result<Request, InputError> {
        if body.is_empty() && !self.0.is_empty() {
            return self.add_to(Request::new());
        }
        self.add_to(Request::from_file(body)?)
    }
}
