//! Who may use the API.
//!
//! With tokens, whoever has one. Without, whoever can reach the port, but not a page of another
//! site in their browser: `Origin` gives away one that posts here, and `Host` one whose own name
//! has been made to point here.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

use crate::jobs::{Cause, Problem, Result};
use crate::words::{is_printable_ascii, quoted};

pub(crate) struct Access {
    /// Hashes, so that comparing takes the same time whatever a token's length.
    tokens: Vec<[u8; 32]>,
    /// The server's names, beside `localhost` and addresses. Each may have a port.
    hosts: Vec<String>,
}

fn hash(token: &[u8]) -> [u8; 32] {
    Sha256::digest(token).into()
}

impl Access {
    /// `tokens` has commas between them.
    pub fn new(tokens: &str, hosts: Vec<String>) -> std::result::Result<Self, &'static str> {
        let tokens = tokens.split(',').map(str::trim).filter(|token| !token.is_empty());
        if !tokens.clone().all(is_printable_ascii) {
            return Err(
                "a token in LOCARRAY_TOKENS may hold only ASCII letters, digits and punctuation",
            );
        }
        Ok(Self { tokens: tokens.map(|token| hash(token.as_bytes())).collect(), hosts })
    }

    pub fn has_tokens(&self) -> bool {
        !self.tokens.is_empty()
    }

    fn check_token(&self, headers: &HeaderMap) -> Result<()> {
        let given = headers
            .get(header::AUTHORIZATION)
            .and_then(|value| value.as_bytes().split_at_checked(7));
        let Some((_, token)) = given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"Bearer "))
        else {
            return Err(Problem::new(
                Cause::Unauthorized,
                "this server needs a token, as `Authorization: Bearer TOKEN`",
            ));
        };
        let given = hash(token.trim_ascii());
        match bool::from(
            self.tokens.iter().fold(Choice::from(0), |found, known| found | known.ct_eq(&given)),
        ) {
            true => Ok(()),
            false => {
                Err(Problem::new(Cause::Unauthorized, "the token is not one of this server's"))
            }
        }
    }

    fn check_site(&self, headers: &HeaderMap) -> Result<()> {
        let text = |name| {
            headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).to_lowercase())
        };
        let is_listed = |name: &str| self.hosts.iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_ours = |authority: Authority| {
            let name = authority.host().trim_end_matches('.');
            name == "localhost"
                || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || is_listed(name)
                || is_listed(authority.as_str())
        };
        // A browser always sends `Host`.
        let host = text(header::HOST);
        if let Some(host) = host.as_deref().filter(|host| !host.parse().is_ok_and(is_ours)) {
            let detail = format!(
                "this server has no tokens, and so does not answer to the name {}; add it to --allowed-hosts, or set LOCARRAY_TOKENS",
                quoted(host)
            );
            return Err(Problem::new(Cause::Forbidden, detail));
        }
        let is_same = |origin: &str| {
            origin
                .split_once("://")
                .is_some_and(|(_, site)| Some(site) == host.as_deref() || is_listed(site))
        };
        match text(header::ORIGIN).filter(|origin| !is_same(origin)) {
            Some(origin) => Err(Problem::new(
                Cause::Forbidden,
                format!("a page at {} may not use this server", quoted(&origin)),
            )),
            None => Ok(()),
        }
    }
}

pub(super) async fn admit(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Result<Response> {
    match access.has_tokens() {
        true => access.check_token(request.headers())?,
        false => access.check_site(request.headers())?,
    }
    Ok(next.run(request).await)
}
