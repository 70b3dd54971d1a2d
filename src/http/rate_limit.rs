//! How often one profile, or one client address, may call this instance.

use std::hash::{BuildHasher, Hash, RandomState};
use std::net::{IpAddr, Ipv4Addr};
use std::num::NonZeroU32;

use actix_web::HttpRequest;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use ipnet::IpNet;

use super::headers;
use crate::config::Config;
use crate::domain::caller::{Caller, Credential};
use crate::domain::client_address;
use crate::domain::error::{Error, Result};
use crate::domain::secret::{Digest, Secret};
use crate::guard::relay;

/// Clients are hashed into this many allowances, which bounds memory however many come. Two
/// clients rarely share one, and the hash is keyed, so nobody can choose whose they share.
const ALLOWANCES: u64 = 1 << 17;

pub struct RateLimits {
    profiles: Option<Limit>,
    visitors: Option<Limit>,
    trusted_proxies: Vec<IpNet>,
    guard_key: Digest,
}

impl RateLimits {
    pub fn new(config: &Config, guard_key: &Secret) -> Self {
        Self {
            profiles: NonZeroU32::new(config.key_rate_limit).map(Limit::new),
            visitors: NonZeroU32::new(config.visitor_rate_limit).map(Limit::new),
            trusted_proxies: config.trusted_proxies.clone(),
            guard_key: guard_key.digest(),
        }
    }

    /// A bad credential or a bad body counts too, as a visitor's.
    pub fn count(&self, http: &HttpRequest, identified: Result<&Caller, &Error>) -> Result<()> {
        let caller = match identified {
            Ok(caller) => caller,
            Err(Error::Refused(_)) => &Caller::Visitor,
            Err(_) => return Ok(()),
        };
        match (caller, &self.profiles, &self.visitors) {
            (Caller::Profile(actor), Some(limit), _)
                if !matches!(actor.credential, Credential::CheckKey | Credential::Delegated) =>
            {
                limit.count(actor.id)
            }
            (Caller::Visitor, _, Some(limit)) => {
                match self.client_address(http) {
                    IpAddr::V4(address) => limit.count(address),
                    // One subscriber has a whole /64.
                    IpAddr::V6(address) => limit.count(address.to_bits() >> 64),
                }
            }
            _ => Ok(()),
        }
    }

    fn client_address(&self, http: &HttpRequest) -> IpAddr {
        let header = |name| headers::text(http, name).ok().flatten();
        if header(relay::KEY).is_some_and(|key| Digest::of(key) == self.guard_key)
            && let Some(client) = header(relay::CLIENT).and_then(|client| client.parse().ok())
        {
            return client;
        }
        let peer = http.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
        let hops = http.headers().get_all("x-forwarded-for").map(|hops| hops.as_bytes());
        client_address::nearest_untrusted(peer, hops, &self.trusted_proxies)
    }
}

struct Limit {
    per_minute: NonZeroU32,
    allowances: DefaultKeyedRateLimiter<u64>,
    hasher: RandomState,
}

impl Limit {
    fn new(per_minute: NonZeroU32) -> Self {
        Self {
            per_minute,
            allowances: RateLimiter::keyed(Quota::per_minute(per_minute)),
            hasher: RandomState::new(),
        }
    }

    fn count(&self, client: impl Hash) -> Result<()> {
        self.allowances.check_key(&(self.hasher.hash_one(client) % ALLOWANCES)).map_err(|refusal| {
            let wait = refusal.wait_time_from(self.allowances.clock().now());
            Error::rate_limited(&format!("The limit is {} calls a minute.", self.per_minute), wait)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_stays_bounded_however_many_clients_come() {
        let limit = Limit::new(NonZeroU32::new(600).unwrap());
        for client in 0..3 * ALLOWANCES {
            limit.count(client).unwrap();
        }
        assert!(limit.allowances.len() as u64 <= ALLOWANCES);
    }
}
