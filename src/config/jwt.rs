//! The settings for verifying JWTs issued by the application that this service is added to.

use anyhow::{Result, ensure};
use url::Url;

use super::parse;
use super::variables::Variables;

#[derive(Clone)]
pub struct JwtConfig {
    pub secret: Option<String>,
    pub jwks_url: Option<Url>,
    /// The accepted values of a JWT's `iss` claim. If there are none, the claim isn't checked.
    pub issuers: Vec<String>,
    /// The accepted values of a JWT's `aud` claim. If there are none, a JWT must have no `aud`.
    pub audiences: Vec<String>,
    /// The ids of the OAuth clients whose JWTs may be used to manage Genies.
    pub clients: Vec<String>,
    pub trust_email: bool,
}

impl JwtConfig {
    pub(super) fn load(vars: &Variables) -> Result<Self> {
        let issuers = vars.optional("GENIE_JWT_ISSUER", alternatives)?.unwrap_or_default();
        let mut audiences = vars.or("GENIE_JWT_AUDIENCE", "authenticated", alternatives)?;
        if matches!(audiences.as_slice(), [only] if only.eq_ignore_ascii_case("none")) {
            ensure!(!issuers.is_empty(), "GENIE_JWT_AUDIENCE=none needs GENIE_JWT_ISSUER");
            audiences.clear();
        }
        Ok(Self {
            secret: vars.optional("GENIE_JWT_SECRET", parse::jwt_secret)?,
            jwks_url: vars.optional("GENIE_JWKS_URL", parse::web_url)?,
            issuers,
            audiences,
            clients: vars.list("GENIE_JWT_CLIENTS", parse::text)?,
            trust_email: vars.or("GENIE_JWT_TRUST_EMAIL", "false", parse::flag)?,
        })
    }

    pub fn is_on(&self) -> bool {
        self.secret.is_some() || self.jwks_url.is_some()
    }
}

/// Returns a setting's comma-separated values, and also its whole text, in case the setting is one
/// JWT issuer or audience that contains a comma.
fn alternatives(text: &str) -> Result<Vec<String>> {
    let parts = text.split(',').map(str::trim).filter(|part| !part.is_empty() && *part != text);
    Ok(parts.chain([text]).map(str::to_owned).collect())
}
