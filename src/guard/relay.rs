//! How the guard's proxy hands its own paths to the service, as nginx or Caddy would.
//!
//! The service may be another process. It is the one with the mail settings, and a call wakes it.

use std::fmt;
use std::net::SocketAddr;

use crate::domain::secret::Secret;

/// Shows that the request comes from a guard, so that `CLIENT` can be believed.
pub const KEY: &str = "x-genie-guard-key";
/// The visitor's address, for their rate limit.
pub const CLIENT: &str = "x-genie-client";
/// What a client's base URL has after the origin.
pub const BASE_PATH: &str = "x-genie-base-path";

/// A running service, as its guards reach it.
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
