//! How often one profile, or one client address, may call this instance.

use std::hash::{BuildHasher, Hash, RandomState};
use std::net::IpAddr;
use std::num::NonZeroU32;

use actix_web::HttpRequest;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use ipnet::IpNet;

use super::client_address;
use crate::config::Config;
use crate::domain::caller::{Caller, Credential};
use crate::domain::error::{Error, Result};

/// Clients are hashed into this many allowances, which bounds memory however many come. Two
/// clients rarely share one, and the hash is keyed, so nobody can choose whose they share.
const ALLOWANCES: u64 = 1 << 17;

pub struct RateLimits {
    profiles: Option<Limit>,
    visitors: Option<Limit>,
    trusted_proxies: Vec<IpNet>,
}

impl RateLimits {
    pub fn new(config: &Config) -> Self {
        Self {
            profiles: NonZeroU32::new(config.key_rate_limit).map(Limit::new),
            visitors: NonZeroU32::new(config.visitor_rate_limit).map(Limit::new),
            trusted_proxies: config.trusted_proxies.clone(),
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
                match client_address::of(http, &self.trusted_proxies) {
                    IpAddr::V4(address) => limit.count(address),
                    // One subscriber has a whole /64.
                    IpAddr::V6(address) => limit.count(address.to_bits() >> 64),
                }
            }
            _ => Ok(()),
        }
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
