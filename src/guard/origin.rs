//! The web origin (scheme, host and port) at which visitors reach an app behind a reverse proxy.

use std::fmt;

use hyper::HeaderMap;
use url::{Position, Url};

use super::headers::text;
use crate::domain::error::{Error, Result};

#[derive(Clone, PartialEq)]
pub struct Origin {
    pub is_https: bool,
    /// The host as a browser writes it: in lower case, with the port unless that is the default.
    pub host: String,
}

impl Origin {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let url = Url::parse(text).ok().filter(|url| url.username().is_empty());
        url.filter(|url| &url[Position::BeforePath..] == "/")
            .and_then(|url| Self::of_url(&url))
            .ok_or("it must be an http or https URL with no path, such as https://chat.example.com")
    }

    pub fn of_url(url: &Url) -> Option<Self> {
        let host = url[Position::BeforeHost..Position::AfterPort].to_owned();
        matches!(url.scheme(), "http" | "https")
            .then(|| Self { is_https: url.scheme() == "https", host })
    }

    /// Reads a request's origin from `X-Forwarded-*` or `Host`. The headers are trusted, as forging
    /// them affects only the forger's request, and a website can't make a browser forge them.
    pub fn of_request(headers: &HeaderMap) -> Result<Self> {
        let first = |name| text(headers, name)?.split(',').next().map(str::trim);
        let is_secure = |scheme: &str| ["https", "wss"].contains(&&*scheme.to_ascii_lowercase());
        let scheme =
            if first("x-forwarded-proto").is_some_and(is_secure) { "https" } else { "http" };
        let host = first("x-forwarded-host").or(first("host")).unwrap_or_default();
        Self::parse(&format!("{scheme}://{host}"))
            .map_err(|_| Error::invalid("The `Host` header must be a host name, with any port."))
    }

    /// Whether the host is an IP address or `localhost`. Unlike a domain name, neither can be used
    /// for DNS rebinding, where a site points its own name at this proxy.
    pub fn is_address(&self) -> bool {
        let url = Url::parse(&self.to_string());
        url.is_ok_and(|url| url.domain().is_none_or(|name| name == "localhost"))
    }

    pub fn scheme(&self) -> &'static str {
        if self.is_https { "https" } else { "http" }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}://{}", self.scheme(), self.host)
    }
}
