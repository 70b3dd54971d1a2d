//! The scheme, host and port at which visitors reach an app.

use std::fmt;

use hyper::HeaderMap;
use url::{Position, Url};

use super::headers::text;
use crate::domain::error::{Error, Result};

#[derive(Clone, PartialEq)]
pub struct Origin {
    pub is_https: bool,
    /// As a browser writes it: in lower case, with any port that isn't the scheme's own.
    pub host: String,
}

impl Origin {
    /// From a URL that has nothing else.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let url = Url::parse(text).ok().filter(|url| url.username().is_empty());
        let origin = url.filter(|url| &url[Position::BeforePath..] == "/");
        origin
            .as_ref()
            .and_then(Self::of_url)
            .ok_or("it must be an http or https URL with no path, such as https://chat.example.com")
    }

    pub fn of_url(url: &Url) -> Option<Self> {
        let host = url[Position::BeforeHost..Position::AfterPort].to_owned();
        matches!(url.scheme(), "http" | "https")
            .then(|| Self { is_https: url.scheme() == "https", host })
    }

    /// These headers are believed from anyone: a false one misleads only its own request, and a page
    /// can't make a browser send one to another origin.
    pub fn of_request(headers: &HeaderMap) -> Result<Self> {
        let first = |name| text(headers, name)?.split(',').next().map(str::trim);
        let is_secure = |scheme: &str| ["https", "wss"].contains(&&*scheme.to_ascii_lowercase());
        let scheme =
            if first("x-forwarded-proto").is_some_and(is_secure) { "https" } else { "http" };
        let host = first("x-forwarded-host").or(first("host")).unwrap_or_default();
        Self::parse(&format!("{scheme}://{host}"))
            .map_err(|_| Error::invalid("The `Host` header must be a host name, with any port."))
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
