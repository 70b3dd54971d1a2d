//! The address of the upstream, which is the app that our reverse proxy forwards requests to.

use std::fmt;

use url::{Host, Position, Url};

/// Guests call a model's API under this path. The proxy replaces it with the provider's own base
/// path.
const API_PATH: &str = "/v1";

#[derive(Clone)]
pub struct Upstream {
    pub is_https: bool,
    pub host: Host,
    pub port: u16,
    /// The path in a model provider's base URL, such as `/v1`. It is empty if the URL has no path.
    pub base_path: String,
}

impl Upstream {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "it must look like http://127.0.0.1:7860 or https://api.example.com/v1";
        let scheme = if text.contains("://") { "" } else { "http://" };
        let url = Url::parse(&format!("{scheme}{text}")).map_err(|_| FORM)?;
        let has_login = !url.username().is_empty() || url.password().is_some();
        match url.scheme() {
            _ if has_login || !url[Position::AfterPath..].is_empty() => {
                Err("it can have no login and no query; a key goes in GENIE_UPSTREAM_KEY")
            }
            // A URL parser would read a port on its own, such as `7860`, as the address 0.0.30.180.
            _ if text.parse::<u16>().is_ok() => Err(FORM),
            "http" | "https" => Self::of(&url).ok_or(FORM),
            _ => Err(FORM),
        }
    }

    fn of(url: &Url) -> Option<Self> {
        Some(Self {
            is_https: url.scheme() == "https",
            host: url.host()?.to_owned(),
            port: url.port_or_known_default()?,
            base_path: url.path().trim_end_matches('/').to_owned(),
        })
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    /// Returns the value of a `Host` header, which leaves out the usual port of https.
    pub fn authority(&self) -> String {
        if self.is_https && self.port == 443 { self.host.to_string() } else { self.address() }
    }

    /// Converts the path and query that a guest requested into those to send to the upstream, by
    /// replacing a leading `/v1` with the upstream's base path.
    pub fn target(&self, target: &str) -> String {
        let base = self.base_path.as_str();
        match target.strip_prefix(API_PATH) {
            Some(rest) if rest.starts_with('/') && !base.is_empty() => format!("{base}{rest}"),
            _ => format!("{}{target}", base.strip_suffix(API_PATH).unwrap_or(base)),
        }
    }

    /// Converts a path and query on the upstream into those that a guest would request from the
    /// proxy. This is the reverse of `target`.
    pub fn public_target(&self, target: &str) -> String {
        match target.strip_prefix(&self.base_path).filter(|_| !self.base_path.is_empty()) {
            Some(rest) if rest.starts_with('/') => format!("{API_PATH}{rest}"),
            _ => target.to_owned(),
        }
    }

    /// Returns a `host:port` that identifies the proxied app, writing local hosts as `localhost`.
    pub fn identity(&self) -> String {
        let names = ["localhost", "127.0.0.1", "[::1]", "0.0.0.0", "[::]"];
        if names.contains(&self.host.to_string().as_str()) {
            format!("localhost:{}", self.port)
        } else {
            self.address()
        }
    }

    pub fn is_host_of(&self, url: &Url) -> bool {
        Self::of(url).is_some_and(|other| other.identity() == self.identity())
    }
}

impl fmt::Display for Upstream {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let scheme = if self.is_https { "https" } else { "http" };
        write!(f, "{scheme}://{}{}", self.authority(), self.base_path)
    }
}
