//! Builds every kind of credential for one account, so that a call can be measured with each kind.

use jsonwebtoken::Algorithm;

use crate::jwts::{SECRET, claims, sign};
use crate::support::actions::Audience;
use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Credential {
    Anonymous,
    ApiKey,
    CheckKey,
    ServiceKey,
    XUserId,
    Jwt,
    Session,
}

use Credential::{Anonymous, ApiKey, CheckKey, Jwt, ServiceKey, Session, XUserId};

pub const ALL: &[Credential] = &[Anonymous, ApiKey, CheckKey, ServiceKey, XUserId, Jwt, Session];
pub const NOT_ANONYMOUS: &[Credential] = &[ApiKey, CheckKey, ServiceKey, XUserId, Jwt, Session];
pub const ANYONE: &[Credential] = &[Anonymous, ApiKey, ServiceKey, XUserId, Jwt, Session];
pub const PROFILE: &[Credential] = &[ApiKey, XUserId, Jwt, Session];
pub const SIGNED_IN: &[Credential] = &[XUserId, Jwt, Session];
pub const SERVICE: &[Credential] = &[ServiceKey];

/// Returns the kinds of credential with which the sample call of `action` succeeds.
pub fn accepted_by(action: &str, audience: Audience) -> &'static [Credential] {
    match audience {
        Audience::Anyone if action.starts_with("check") => ALL,
        Audience::Anyone => ANYONE,
        Audience::AnyProfile | Audience::Owner | Audience::KeyMaker => PROFILE,
        Audience::OwnerOrService => &[ApiKey, ServiceKey, XUserId, Jwt, Session],
        Audience::Service => SERVICE,
    }
}

pub struct Wallet {
    user_id: String,
    api_key: String,
    check_key: String,
    jwt: String,
    session: String,
}

impl Wallet {
    /// Creates every kind of credential for `person`. The API keys are named, so that they survive
    /// the clean-up of unnamed keys. The session works only after [`Self::sign_in_sql`] is run.
    pub fn of(person: &Person) -> Self {
        let key = |scope| {
            let answer = person.call("create-key", json!({"name": "Wallet", "scope": scope}));
            text(&answer.created()["key"]["secret"])
        };
        let claims = claims(&person.id, json!({"email": person.email, "email_verified": true}));
        Self {
            user_id: person.id.clone(),
            api_key: key("full"),
            check_key: key("check"),
            jwt: sign(Algorithm::HS256, SECRET, &claims),
            session: format!("hg_session_{}", hex::encode(rand::random::<[u8; 32]>())),
        }
    }

    /// Returns SQL that creates the session if it is missing. SQL is used because the API allows
    /// only five sign-ins by email in an hour.
    pub fn sign_in_sql(&self) -> String {
        format!(
            "INSERT INTO sessions (digest, user_id, expires_at)
             VALUES (sha256('{}'), '{}', now() + interval '1 day') ON CONFLICT DO NOTHING",
            self.session, self.user_id
        )
    }

    pub fn show(&self, credential: Credential, visitor: &Client) -> Client {
        match credential {
            Anonymous => visitor.clone(),
            ApiKey => visitor.bearer(&self.api_key),
            CheckKey => visitor.bearer(&self.check_key),
            ServiceKey => visitor.bearer(SERVICE_KEY),
            XUserId => visitor.bearer(SERVICE_KEY).header("x-user-id", &self.user_id),
            Jwt => visitor.bearer(&self.jwt),
            Session => visitor.bearer(&self.session),
        }
    }
}
