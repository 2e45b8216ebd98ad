//! Reading the request headers that several routes share.

use std::time::Duration;

use axum::http::{HeaderMap, HeaderName, header};

use crate::error::InputError;
use crate::jobs::Result;
use crate::model::limits;
use crate::words::is_printable_ascii;

/// The items of a header that is a list with commas, and that may stand several times.
pub(super) fn list_items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lists = headers.get_all(name).into_iter().filter_map(|list| list.to_str().ok());
    lists.flat_map(|list| list.split(',')).map(str::trim)
}

/// The token in `Authorization: Bearer TOKEN`.
pub(super) fn bearer_token(headers: &HeaderMap) -> Option<&[u8]> {
    const SCHEME: &[u8] = b"Bearer ";
    let (scheme, token) =
        headers.get(header::AUTHORIZATION)?.as_bytes().split_at_checked(SCHEME.len())?;
    scheme.eq_ignore_ascii_case(SCHEME).then(|| token.trim_ascii())
}

pub(super) fn idempotency_key(headers: &HeaderMap) -> Result<Option<&str>> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    match key.to_str() {
        Ok(key) if (1..=255).contains(&key.len()) && is_printable_ascii(key) => Ok(Some(key)),
        _ => {
            let message =
                "`Idempotency-Key` must be 1 to 255 ASCII letters, digits and punctuation";
            Err(InputError::invalid("Idempotency-Key", message).into())
        }
    }
}

/// Reads `Prefer: wait=N`. As RFC 7240 asks, a preference that cannot be read is ignored.
pub(super) fn preferred_wait(headers: &HeaderMap) -> Option<Duration> {
    let mut preferences = list_items(headers, HeaderName::from_static("prefer"))
        .flat_map(|preference| preference.split(';'))
        .filter_map(|preference| preference.split_once('='));
    let (_, seconds) = preferences.find(|(name, _)| name.trim().eq_ignore_ascii_case("wait"))?;
    let seconds =
        seconds.trim().trim_matches('"').parse::<f64>().ok().filter(|seconds| *seconds >= 0.0)?;
    Some(Duration::from_secs_f64(seconds.min(limits::LONGEST_TIMEOUT_S as f64)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wait(prefer: &'static str) -> Option<u64> {
        let headers = HeaderMap::from_iter([("prefer".parse().unwrap(), prefer.parse().unwrap())]);
        preferred_wait(&headers).map(|patience| patience.as_secs())
    }

    #[test]
    fn a_wait_is_found_among_other_preferences_and_capped() {
        assert_eq!(wait("respond-async, Wait = \"10\"; x=y"), Some(10));
        assert_eq!(wait("wait=99999999999999999999999"), Some(7200));
    }

    #[test]
    fn a_wait_that_cannot_be_read_is_ignored() {
        for prefer in ["wait", "wait=-1", "wait=NaN", "wait=soon", "return=minimal"] {
            assert_eq!(wait(prefer), None, "{prefer}");
        }
    }
}
