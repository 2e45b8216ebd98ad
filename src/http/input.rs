//! Extractors whose every rejection is a problem response.

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;

use crate::error::InputError;
use crate::jobs::{Cause, Problem, Result, not_found};
use crate::words::{excerpt, quoted, suggest};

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

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, name: String, value: String) {
        self.0.push((name, value));
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}
