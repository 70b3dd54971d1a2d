//! Verifying the host application's session tokens.

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, DecodingKey, Validation, get_current_timestamp};
use tracing::warn;

use super::claims::Claims;
use super::jwks::Jwks;
use crate::config::JwtConfig;
use crate::domain::caller::Credential;
use crate::domain::email::Email;
use crate::domain::error::{Code, Error, Result};
use crate::domain::names::WebUrl;
use crate::domain::text::ShortText;
use crate::domain::user_id::{UserId, UserIds};

/// How far the issuer's clock may be ahead of ours. `exp` gets no such allowance.
const LEEWAY_SECONDS: i64 = 60;

pub struct Verifier {
    config: JwtConfig,
    user_ids: UserIds,
    secret: Option<DecodingKey>,
    jwks: Option<Jwks>,
}

/// What a verified token says. A claim that is missing or unusable is `None`.
pub struct Identity {
    pub id: UserId,
    pub credential: Credential,
    /// Only a confirmed address.
    pub email: Option<Email>,
    pub full_name: Option<ShortText>,
    pub avatar_url: Option<WebUrl>,
    pub issued_at: Option<i64>,
}

/// Such a token asks for nothing that a visitor lacks, so it needs no verifying.
pub fn claims_anon(token: &str) -> bool {
    let claims = jsonwebtoken::dangerous::insecure_decode_claims(token);
    claims.is_ok_and(|claims| Claims(claims).is("/role", "anon"))
}

pub fn invalid(cause: &str) -> Error {
    Code::InvalidToken.because(format!("The bearer token {cause}."))
}

impl Verifier {
    pub fn new(config: &JwtConfig, user_ids: UserIds) -> anyhow::Result<Self> {
        if config.is_on() && !config.trust_email {
            warn!(
                "GENIE_JWT_TRUST_EMAIL is false: a token without `email_verified: true`, as all of \
                 Supabase's are, gives its profile no address, so invitations won't bind to it. \
                 Set it to true only if your issuer confirms every address"
            );
        }
        Ok(Self {
            config: config.clone(),
            user_ids,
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
            (Algorithm::HS384 | Algorithm::HS512, _) | (_, None) => None,
            (_, Some(jwks)) => jwks.key(header.kid.as_deref(), header.alg).await?,
        };
        let key = key.ok_or_else(|| {
            invalid("is signed with a key or an algorithm that this service is not set up for")
        })?;
        let decoded = jsonwebtoken::decode(token, &key, &self.rules(header.alg));
        let claims = Claims(decoded.map_err(|error| explain(error.kind()))?.claims);
        must_be_current(&claims)?;
        self.identity(&claims)
    }

    fn rules(&self, algorithm: Algorithm) -> Validation {
        let JwtConfig { audiences, issuers, .. } = &self.config;
        let mut rules = Validation::new(algorithm);
        // The library has one leeway for both times, so `must_be_current` judges those.
        rules.validate_exp = false;
        rules.required_spec_claims.clear();
        // With none set, the library refuses any token that has an audience.
        if !audiences.is_empty() {
            rules.set_audience(audiences);
            rules.required_spec_claims.insert("aud".into());
        }
        if !issuers.is_empty() {
            rules.set_issuer(issuers);
            rules.required_spec_claims.insert("iss".into());
        }
        rules
    }

    fn identity(&self, claims: &Claims) -> Result<Identity> {
        let subject = claims.subject().ok_or_else(|| invalid("has no `sub` claim"))?;
        let is_confirmed = claims.is_email_confirmed().unwrap_or(self.config.trust_email);
        let credential = match claims.supabase_oauth_client() {
            Some(client) if !self.config.clients.contains(&client) => Credential::ThirdPartyJwt,
            _ if claims.is_anonymous() => Credential::AnonymousJwt,
            _ => Credential::Jwt,
        };
        Ok(Identity {
            id: UserId::parse(&subject, self.user_ids)
                .map_err(|rule| invalid(&format!("has an unusable `sub`: it {rule}")))?,
            credential,
            email: claims.email().filter(|_| is_confirmed).and_then(|email| email.try_into().ok()),
            full_name: claims.name().and_then(|name| name.try_into().ok()),
            avatar_url: claims.picture().and_then(|url| url.try_into().ok()),
            issued_at: claims.seconds("iat").ok().flatten(),
        })
    }
}

fn must_be_current(claims: &Claims) -> Result<()> {
    let now = get_current_timestamp().cast_signed();
    let time =
        |name| claims.seconds(name).map_err(|()| invalid(&format!("has an unreadable `{name}`")));
    if time("exp")?.ok_or_else(|| invalid("has no `exp` claim"))? < now {
        return Err(invalid("has expired. Sign in again"));
    }
    if time("nbf")?.is_some_and(|start| start > now + LEEWAY_SECONDS) {
        return Err(invalid("is not valid yet"));
    }
    Ok(())
}

fn explain(fault: &ErrorKind) -> Error {
    match fault {
        ErrorKind::InvalidAudience => invalid("has an `aud` that GENIE_JWT_AUDIENCE doesn't name"),
        ErrorKind::InvalidIssuer => invalid("has an `iss` that GENIE_JWT_ISSUER doesn't name"),
        ErrorKind::MissingRequiredClaim(claim) if claim == "aud" => invalid(
            "has no `aud` claim. For an issuer that sends none, the operator sets \
             GENIE_JWT_AUDIENCE=none",
        ),
        ErrorKind::MissingRequiredClaim(claim) => invalid(&format!("has no `{claim}` claim")),
        _ => invalid("has a wrong signature, or is malformed"),
    }
}
