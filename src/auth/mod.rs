//! From a credential to a caller. Nothing here is cached, so a revoked key stops at once.

pub mod api_key;
mod claims;
mod jwks;
mod jwt;
mod jwt_profile;
pub mod service_key;
mod session;

use std::pin::pin;
use std::task::Poll;

use futures_util::poll;

use crate::config::Config;
use crate::domain::caller::Caller;
use crate::domain::error::Result;
use crate::domain::secret::{API_KEY_PREFIX, SESSION_PREFIX};
use crate::services::Services;
use service_key::ServiceKey;

/// What a request presents.
#[derive(Default)]
pub struct Presented<'a> {
    pub bearer: Option<&'a str>,
    pub api_key: Option<&'a str>,
    /// Means something only beside the service key.
    pub user_id: Option<&'a str>,
    pub admin_mode: bool,
}

pub struct Identified {
    pub caller: Caller,
    /// Whether it took more than one batch, in which time a first sign-in may have given them access.
    pub took_longer: bool,
}

impl From<Caller> for Identified {
    fn from(caller: Caller) -> Self {
        Self { caller, took_longer: false }
    }
}

pub struct Authenticator {
    service_key: Option<ServiceKey>,
    jwt: jwt::Verifier,
}

impl Authenticator {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        Ok(Self {
            service_key: config.service_key.as_deref().map(ServiceKey::new),
            jwt: jwt::Verifier::new(&config.jwt, config.user_ids)?,
        })
    }

    pub async fn identify(
        &self,
        services: &Services,
        presented: &Presented<'_>,
    ) -> Result<Identified> {
        let mut identified = match (presented.api_key, presented.bearer) {
            // This header comes first, because clients such as supabase-js always send a bearer.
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
        if self.service_key.as_ref().is_some_and(|key| key.is(bearer)) {
            service_key::identify(services, user_id).await.map(Into::into)
        } else if bearer.starts_with(API_KEY_PREFIX) {
            api_key::identify(services, bearer).await.map(Into::into)
        } else if bearer.starts_with(SESSION_PREFIX) {
            session::identify(services, bearer).await.map(Into::into)
        } else if bearer.starts_with("sb_publishable_") {
            // What a signed-out supabase-js sends.
            Ok(Caller::Visitor.into())
        } else {
            let mut verify = pin!(self.jwt.verify(bearer));
            let (identity, fetched_keys) = match poll!(&mut verify) {
                Poll::Ready(identity) => (identity?, false),
                Poll::Pending => (verify.await?, true),
            };
            let Some(identity) = identity else { return Ok(Caller::Visitor.into()) };
            let Identified { caller, took_longer } =
                jwt_profile::identify(services, &identity).await?;
            Ok(Identified { caller, took_longer: took_longer || fetched_keys })
        }
    }
}
