//! Making grants, and changing their tokens and labels.

use uuid::Uuid;

use crate::domain::domains::Domains;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Keyring;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;
use crate::records::Grant;

/// A grant without a label of its own is labelled with this much of its token.
const LABEL_LENGTH: usize = 6;

/// A grant with no limit, no expiry and no address.
pub fn new_grant(
    id: i64,
    genie: GenieId,
    granted_by: Uuid,
    now: Timestamp,
    keyring: &Keyring,
) -> Result<Grant> {
    let token = Secret::generate();
    Ok(Grant {
        id,
        agent_id: genie,
        max_uses: 0,
        use_count: 0,
        expires_at: None,
        last_used_at: None,
        granted_by,
        created_at: now,
        label: token.start(LABEL_LENGTH),
        require_email: false,
        domains: Domains::default(),
        email: None,
        user_id: None,
        token_digest: token.digest(),
        token_sealed: keyring.seal(token.expose())?,
        admissions_after: 0,
        warned: false,
    })
}

pub fn with_new_token(grant: Grant, keyring: &Keyring) -> Result<Grant> {
    let token = Secret::generate();
    Ok(Grant { token_digest: token.digest(), token_sealed: keyring.seal(token.expose())?, ..grant })
}

/// A label that repeats the address goes with it, as erasure could no longer find that.
pub fn without_address(mut grant: Grant, keyring: &Keyring) -> Result<Grant> {
    if grant.email.take().is_some_and(|email| grant.label.to_lowercase().contains(email.as_str())) {
        grant.label = default_label(&grant, keyring)?;
    }
    Ok(grant)
}

pub fn token_of(grant: &Grant, keyring: &Keyring) -> Result<Secret> {
    Ok(keyring.open_secret(&grant.token_sealed)?)
}

pub fn default_label(grant: &Grant, keyring: &Keyring) -> Result<String> {
    Ok(token_of(grant, keyring)?.start(LABEL_LENGTH))
}
