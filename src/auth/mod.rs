//! Identifies an API caller by their credential. With no cache, a revoked API key fails at once.

pub mod api_key;
mod claims;
mod jwks;
mod jwt;
mod jwt_profile;
pub mod service_key;
mod session;

use std::pin::pin;
use std::task::Poll;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use futures_util::poll;

use crate::config::Config;
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::domain::secret::{API_KEY_PREFIX, SESSION_PREFIX};
use crate::services::Services;

/// The credentials that an HTTP request carries, before any has been verified.
#[derive(Default)]
pub struct Presented<'a> {
    pub bearer: Option<&'a str>,
    pub api_key: Option<&'a str>,
    /// The `x-user-id` header, which names a user to act as. It is ignored unless the bearer token
    /// is `GENIE_SERVICE_KEY`, the secret that trusted backends use.
    pub user_id: Option<&'a str>,
    pub admin_mode: bool,
}

pub struct Identified {
    pub caller: Caller,
    /// Whether identifying the API caller took extra round trips, as a first sign-in does. If so,
    /// any permission to use a Genie that was read meanwhile may be stale, and must be read again.
    pub took_longer: bool,
}

impl From<Caller> for Identified {
    fn from(caller: Caller) -> Self {
        Self { caller, took_longer: false }
    }
}

pub struct Authenticator {
    service_key: Option<String>,
    jwt: jwt::Verifier,
}

impl Authenticator {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        Ok(Self {
            service_key: config.service_key.clone(),
            jwt: jwt::Verifier::new(&config.jwt, config.user_ids)?,
        })
    }

    pub async fn identify(
        &self,
        services: &Services,
        presented: &Presented<'_>,
    ) -> Result<Identified> {
        let mut identified = match (presented.api_key, presented.bearer) {
            // `X-API-Key` wins, as clients such as supabase-js always send a bearer token too.
            (Some(key), _) => api_key::identify(services, key).await?.into(),
            (None, Some(bearer)) => {
                self.identify_bearer(services, bearer, presented.user_id).await?
            }
            (None, None) => Caller::Visitor.into(),
        };
        if let Caller::Profile(actor) = &mut identified.caller {
            actor.admin_mode = presented.admin_mode;
        }
        Ok(identified)
    }

    async fn identify_bearer(
        &self,
        services: &Services,
        bearer: &str,
        user_id: Option<&str>,
    ) -> Result<Identified> {
        // The comparison is constant-time, so it reveals only the length of `self.service_key`.
        let is_it = |key: &str| verify_slices_are_equal(key.as_bytes(), bearer.as_bytes()).is_ok();
        if self.service_key.as_deref().is_some_and(is_it) {
            service_key::identify(services, user_id).await.map(Into::into)
        } else if bearer.starts_with(API_KEY_PREFIX) {
            api_key::identify(services, bearer).await.map(Into::into)
        } else if bearer.starts_with(SESSION_PREFIX) {
            session::identify(services, bearer).await.map(Into::into)
        } else if bearer.starts_with("sb_publishable_") {
            // Supabase's JavaScript client sends this non-secret API key when nobody is signed in.
            Ok(Caller::Visitor.into())
        } else {
            let mut verify = pin!(self.jwt.verify(bearer));
            let (identity, fetched_keys) = match poll!(&mut verify) {
                Poll::Ready(identity) => (identity?, false),
                Poll::Pending => (verify.await?, true),
            };
            let Some(identity) = identity else { return Ok(Caller::Visitor.into()) };
            let identified = jwt_profile::identify(services, &identity).await?;
            Ok(Identified { took_longer: identified.took_longer || fetched_keys, ..identified })
        }
    }
}
