//! Verifying the host application's session tokens.

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde_json::Value;
use tracing::warn;
use uuid::Uuid;

use super::jwks::Jwks;
use crate::config::JwtConfig;
use crate::domain::email::Email;
use crate::domain::error::{Code, Error, Result};
use crate::domain::names::WebUrl;
use crate::domain::text::{ShortText, trim};

pub struct Verifier {
    config: JwtConfig,
    secret: Option<DecodingKey>,
    jwks: Option<Jwks>,
}

/// What a verified token says. A claim that is missing or unusable is `None`.
pub struct Identity {
    pub id: Uuid,
    /// Only a confirmed address.
    pub email: Option<Email>,
    pub full_name: Option<ShortText>,
    pub avatar_url: Option<WebUrl>,
    pub issued_at: Option<i64>,
}

/// Such a token asks for nothing that a visitor lacks, so it needs no verifying.
pub fn claims_anon(token: &str) -> bool {
    let claims = jsonwebtoken::dangerous::insecure_decode_claims::<Value>(token);
    claims.is_ok_and(|claims| claims.get("role").is_some_and(|role| role == "anon"))
}

pub fn invalid(cause: &str) -> Error {
    Code::InvalidToken.because(format!("The bearer token {cause}."))
}

impl Verifier {
    pub fn new(config: &JwtConfig) -> anyhow::Result<Self> {
        if config.is_on() && !config.trust_email {
            warn!(
                "GENIE_JWT_TRUST_EMAIL is false: a token without `email_verified: true`, as all of \
                 Supabase's are, gives its profile no address, so invitations won't bind to it. \
                 Set it to true if your issuer confirms addresses"
            );
        }
        Ok(Self {
            config: config.clone(),
            secret: config
                .secret
                .as_ref()
                .map(|secret| DecodingKey::from_secret(secret.as_bytes()))
                .transpose()?,
            jwks: config.jwks_url.clone().map(Jwks::new).transpose()?,
        })
    }

    pub async fn verify(&self, token: &str) -> Result<Identity> {
        let header = jsonwebtoken::decode_header(token)
            .map_err(|_| invalid("is not an API key, the service key or a signed JWT"))?;
        // Each source of keys serves only its own algorithms, so no public key becomes a secret.
        let key = match (header.alg, &self.jwks) {
            (Algorithm::HS256, _) => self.secret.clone(),
            (Algorithm::ES256 | Algorithm::RS256, Some(jwks)) => {
                jwks.key(header.kid.as_deref(), header.alg).await?
            }
            _ => None,
        };
        let key = key.ok_or_else(|| {
            invalid("is signed with a key or an algorithm that this service is not set up for")
        })?;
        let decoded = jsonwebtoken::decode(token, &key, &self.rules(header.alg));
        self.identity(&decoded.map_err(|error| explain(error.kind()))?.claims)
    }

    fn rules(&self, algorithm: Algorithm) -> Validation {
        let mut rules = Validation::new(algorithm);
        rules.leeway = 0;
        rules.validate_nbf = true;
        rules.set_audience(&[&self.config.audience]);
        rules.set_required_spec_claims(&["exp", "aud", "sub"]);
        if let Some(issuer) = &self.config.issuer {
            rules.set_issuer(&[issuer]);
            rules.required_spec_claims.insert("iss".into());
        }
        rules
    }

    /// Users can edit `user_metadata`, so it supplies a name and a picture and decides nothing.
    fn identity(&self, claims: &Value) -> Result<Identity> {
        let text = |pointers: &[&str]| {
            let mut values =
                pointers.iter().filter_map(|pointer| claims.pointer(pointer)?.as_str()).map(trim);
            values.find(|value| !value.is_empty()).map(str::to_owned)
        };
        let confirmed =
            claims.get("email_verified").map_or(self.config.trust_email, |claim| claim == true);
        Ok(Identity {
            id: text(&["/sub"])
                .and_then(|sub| sub.parse().ok())
                .ok_or_else(|| invalid("has a `sub` that is not a UUID"))?,
            email: text(&["/email"]).filter(|_| confirmed).and_then(|email| email.try_into().ok()),
            full_name: text(&["/user_metadata/full_name", "/user_metadata/name", "/name"])
                .and_then(|name| name.try_into().ok()),
            avatar_url: text(&["/user_metadata/avatar_url", "/user_metadata/picture", "/picture"])
                .and_then(|url| url.try_into().ok()),
            issued_at: claims.get("iat").and_then(Value::as_i64),
        })
    }
}

fn explain(fault: &ErrorKind) -> Error {
    match fault {
        ErrorKind::ExpiredSignature => invalid("has expired. Sign in again"),
        ErrorKind::ImmatureSignature => invalid("is not valid yet"),
        ErrorKind::InvalidAudience => invalid("is meant for another audience (`aud`)"),
        ErrorKind::InvalidIssuer => invalid("comes from another issuer (`iss`)"),
        ErrorKind::MissingRequiredClaim(claim) => invalid(&format!("has no `{claim}` claim")),
        _ => invalid("has a wrong signature, or is malformed"),
    }
}
