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
    /// Only plain parts are accepted, so that no address with this prefix can lead to another site.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let parts = text.split('/').filter(|part| !part.is_empty());
        let is_plain = |part: &str| {
            part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
                && ![".", ".."].contains(&part)
        };
        let mut path = String::new();
        for part in parts {
            if !is_plain(part) {
                return None;
            }
            path.push('/');
            path.push_str(part);
        }
        Some(Self(path))
    }

    /// The path that the API is under, unless that is the root.
    pub(super) fn path(&self) -> Option<&str> {
        Some(&*self.0).filter(|path| !path.is_empty())
    }
}

/// Takes the prefix off the request, and puts it before the `Location` of the answer. Without a
/// configured prefix, the server takes that of `X-Forwarded-Prefix`.
pub(super) async fn apply(
    State(configured): State<Prefix>,
    mut request: Request,
    next: Next,
) -> Response {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    match configured.path().and_then(|path| target.strip_prefix(path)) {
        // The page names its files relative to its configured address.
        Some(rest) if rest.is_empty() || rest.starts_with('?') => {
            return Redirect::permanent(&format!("{}/{rest}", configured.0)).into_response();
        }
        Some(rest) if rest.starts_with('/') => {
            if let Ok(uri) = rest.parse() {
                *request.uri_mut() = uri;
            }
        }
        _ => {}
    }
    let forwarded =
        request.headers().get("x-forwarded-prefix").filter(|_| configured.path().is_none());
    let prefix =
        forwarded.and_then(|path| Prefix::parse(path.to_str().ok()?)).unwrap_or(configured);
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
