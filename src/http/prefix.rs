//! Serving under a path, as behind a proxy at `https://example.com/locarray/`.
//!
//! The proxy may pass that path on or take it off. The routes never see it, and it is put before
//! each address that they give out.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};

/// Empty, or a path with a slash at its start and none at its end.
#[derive(Clone, Default)]
pub(crate) struct Prefix(String);

impl Prefix {
    /// Nothing that passes here can lead to another site.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let parts = text.split('/').filter(|part| !part.is_empty());
        let is_plain = |part: &str| {
            part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
                && ![".", ".."].contains(&part)
        };
        parts.clone().all(is_plain).then(|| Self(parts.flat_map(|part| ["/", part]).collect()))
    }

    /// The path that the API is under, unless that is the root.
    pub(super) fn path(&self) -> Option<&str> {
        Some(&*self.0).filter(|path| !path.is_empty())
    }
}

/// Without a prefix of its own, the server takes that of `X-Forwarded-Prefix`.
pub(super) async fn apply(State(own): State<Prefix>, mut request: Request, next: Next) -> Response {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    match own.path().and_then(|path| target.strip_prefix(path)) {
        // The page names its files relative to its own address.
        Some(rest) if rest.is_empty() || rest.starts_with('?') => {
            return Redirect::permanent(&format!("{}/{rest}", own.0)).into_response();
        }
        Some(rest) if let (true, Ok(uri)) = (rest.starts_with('/'), rest.parse()) => {
            *request.uri_mut() = uri;
        }
        _ => {}
    }
    let forwarded = request.headers().get("x-forwarded-prefix").filter(|_| own.path().is_none());
    let prefix = forwarded.and_then(|path| Prefix::parse(path.to_str().ok()?)).unwrap_or(own);
    request.extensions_mut().insert(prefix.clone());

    let mut response = next.run(request).await;
    if let Some(location) = response.headers_mut().get_mut(header::LOCATION)
        && let Ok(whole) =
            HeaderValue::try_from([prefix.0.as_bytes(), location.as_bytes()].concat())
    {
        *location = whole;
    }
    response
}
