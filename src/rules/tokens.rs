//! Reads and changes the secret token of a grant (a share link), and the label made from the token.

use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::{Keyring, Sealed};
use crate::domain::secret::Secret;
use crate::records::Grant;

pub fn with_new_token(grant: Grant, keyring: &Keyring) -> Result<Grant> {
    let token = Secret::generate();
    Ok(Grant { token_digest: token.digest(), token_sealed: keyring.seal(token.expose())?, ..grant })
}

/// Removes the email address from an invitation. If its label repeats the address, the label is
/// reset too, because a later erasure of that person's data could no longer find this row.
pub fn without_address(mut grant: Grant, keyring: &Keyring) -> Grant {
    if grant.email.take().is_some_and(|email| grant.label.to_lowercase().contains(email.as_str())) {
        grant.label = default_label(&grant, keyring);
    }
    grant
}

/// Decrypts a share link's token. A damaged one is logged and gives `None`, so that one bad row
/// doesn't fail a call about many. Its link still works, as links are looked up by their hash.
pub fn open(
    genie: GenieId,
    grant_id: Option<i64>,
    sealed: &Sealed,
    keyring: &Keyring,
) -> Option<Secret> {
    let log = |cause: &anyhow::Error| {
        tracing::error!(genie = %genie.0, grant_id, cause = format!("{cause:#}"), "a link's token can't be decrypted");
    };
    keyring.open_secret(sealed).inspect_err(log).ok()
}

pub fn token_of(grant: &Grant, keyring: &Keyring) -> Option<Secret> {
    open(grant.agent_id, Some(grant.id), &grant.token_sealed, keyring)
}

/// Decrypts the token for a mail, or gives `None` if it is damaged. A token whose key this instance
/// lacks is an error instead, as that token is sound and must be neither replaced nor left unsent.
pub fn token_to_mail(grant: &Grant, keyring: &Keyring) -> Result<Option<Secret>> {
    match keyring.has_key_of(&grant.token_sealed) {
        true => Ok(token_of(grant, keyring)),
        false => Ok(Some(keyring.open_secret(&grant.token_sealed)?)),
    }
}

pub fn default_label(grant: &Grant, keyring: &Keyring) -> String {
    token_of(grant, keyring).map(|token| token.start(Grant::LABEL_LENGTH)).unwrap_or_default()
}
