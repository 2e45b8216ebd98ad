//! Where a server is, and where it may send a call on to.

use std::net::IpAddr;

use ureq::http::Uri;

use crate::cli::failure::Failure;
use crate::words::quoted;

/// A URL, which may hold a user and a password. It is shown without them.
#[derive(Clone)]
pub(super) struct Address {
    pub url: String,
    uri: Uri,
}

/// A password may hold any character, so all before the last `@` is left out.
pub(super) fn without_secrets(url: &str) -> String {
    let Some((before, after)) = url.rsplit_once('@') else { return url.to_owned() };
    match before.split_once("://").filter(|(scheme, _)| scheme.chars().all(char::is_alphabetic)) {
        Some((scheme, _)) => format!("{scheme}://{after}"),
        None => after.to_owned(),
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&without_secrets(&self.url))
    }
}

impl Address {
    /// A URL without a scheme is taken to be HTTP.
    pub fn new(given: &str) -> Result<Self, Failure> {
        let url = if given.contains("://") { given.to_owned() } else { format!("http://{given}") };
        Self::parse(&url).ok_or_else(|| {
            Failure::BadInput(format!(
                "`--server` must be a URL such as http://localhost:8080, not {}",
                quoted(&without_secrets(given))
            ))
        })
    }

    fn parse(url: &str) -> Option<Self> {
        let uri = url.parse::<Uri>().ok().filter(|uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.host().is_some()
                && uri.query().is_none()
                && !url.contains('#')
        })?;
        Some(Self { url: url.trim_end_matches('/').to_owned(), uri })
    }

    fn host(&self) -> String {
        self.uri.host().unwrap_or_default().to_lowercase()
    }

    fn is_secure(&self) -> bool {
        self.uri.scheme_str() == Some("https")
    }

    fn port(&self) -> u16 {
        self.uri.port_u16().unwrap_or(if self.is_secure() { 443 } else { 80 })
    }

    pub fn is_loopback(&self) -> bool {
        let host = self.host();
        host == "localhost"
            || host.trim_matches(['[', ']']).parse().is_ok_and(|own: IpAddr| own.is_loopback())
    }

    /// Whether what is secret to this one may be sent to `other`: it is the same site, or its HTTPS.
    pub fn trusts(&self, other: &Self) -> bool {
        let (own, theirs) = ((self.is_secure(), self.port()), (other.is_secure(), other.port()));
        self.host() == other.host()
            && (own == theirs || (own, theirs) == ((false, 80), (true, 443)))
    }

    /// Where the server has moved, if a redirect of `route` leads to the same route, and does not
    /// give up HTTPS. Any other is to a page for people, such as one to sign in.
    pub fn moved(&self, route: &str, location: &str) -> Option<Self> {
        let path = |url: &str| url.split('?').next().unwrap_or_default().to_owned();
        let base = path(location).trim_end_matches('/').strip_suffix(&path(route))?.to_owned();
        let (scheme, authority) = (self.uri.scheme_str()?, self.uri.authority()?.as_str());
        let moved = Self::parse(&match base.as_bytes() {
            [b'/', b'/', ..] => format!("{scheme}:{base}"),
            [] | [b'/', ..] => format!("{scheme}://{authority}{base}"),
            _ => base,
        })?;
        let secrets = authority.rsplit_once('@').filter(|_| self.trusts(&moved));
        let moved = match secrets.filter(|_| !moved.url.contains('@')) {
            Some((secrets, _)) => {
                Self::parse(&moved.url.replacen("://", &format!("://{secrets}@"), 1))?
            }
            None => moved,
        };
        (moved.is_secure() || !self.is_secure()).then_some(moved)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(from: &str, location: &str) -> Option<String> {
        Address::new(from).ok()?.moved("/jobs?x=1", location).map(|own| own.url)
    }

    #[test]
    fn a_password_is_left_out_whatever_it_holds() {
        assert_eq!(without_secrets("https://me:p@ss/w#rd@host:1/x"), "https://host:1/x");
        assert_eq!(without_secrets("me:a://b@host"), "host");
    }

    #[test]
    fn a_redirect_is_followed_only_to_the_same_route_and_keeps_secrets_to_their_site() {
        assert_eq!(moved("me:pw@a", "https://a/jobs?x=1").unwrap(), "https://me:pw@a");
        assert_eq!(moved("me:pw@a", "/v2/jobs").unwrap(), "http://me:pw@a/v2");
        assert_eq!(moved("me:pw@a", "//b/jobs").unwrap(), "http://b");
        assert_eq!(moved("me:pw@a", "http://a:81/jobs").unwrap(), "http://a:81");
        assert_eq!(moved("https://a", "http://a/jobs"), None);
        assert_eq!(moved("a", "https://a/login?next=/jobs"), None);
    }
}
