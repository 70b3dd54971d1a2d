//! Our reverse proxy relays requests under `/.genie/` to our API server, which may be another
//! process. The API server handles those requests because they may send mail, which only it can do.

use std::fmt;
use std::net::SocketAddr;

use crate::domain::secret::Secret;

/// This header's secret proves to our API server that a request came from our own reverse proxy.
pub const KEY: &str = "x-genie-guard-key";
/// The header in which our reverse proxy gives our API server the client's IP, for rate limiting.
pub const CLIENT: &str = "x-genie-client";
/// This header gives the proxied app's API path, such as `/v1`, for the page that shows API keys.
pub const BASE_PATH: &str = "x-genie-base-path";
/// This header is present if `--public-url` has fixed the origin that browsers must use.
pub const FIXED_ORIGIN: &str = "x-genie-fixed-origin";

/// The address of our API server, and the secret with which our reverse proxy authenticates to it.
#[derive(Clone)]
pub struct Service {
    pub address: SocketAddr,
    pub key: Secret,
}

impl Service {
    pub fn parse(line: &str) -> Option<Self> {
        let (address, key) = line.split_once(' ')?;
        Some(Self { address: address.parse().ok()?, key: key.to_owned().into() })
    }
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.address, self.key.expose())
    }
}
