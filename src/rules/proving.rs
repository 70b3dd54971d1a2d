//! Links that ask who you are.

use crate::domain::domains::{Domain, Domains};
use crate::domain::email::Email;
use crate::domain::error::{Error, Reason, Result};
use crate::records::Grant;

/// The address that a visitor gives, or has as their profile's.
pub struct Claim {
    pub email: Email,
    pub proof: Proof,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Proof {
    None,
    WrongCode,
    Code,
    /// It is the address of the profile that is signed in.
    Profile,
}

impl Claim {
    pub fn of(given: Option<Email>, by_code: Proof, of_profile: Option<Email>) -> Option<Self> {
        let email = given.or_else(|| of_profile.clone())?;
        let is_own = by_code != Proof::Code && of_profile.as_ref() == Some(&email);
        Some(Self { email, proof: if is_own { Proof::Profile } else { by_code } })
    }

    pub fn is_proved(&self) -> bool {
        matches!(self.proof, Proof::Code | Proof::Profile)
    }
}

/// The grant with what its owner asks of newcomers. `None` leaves that part as it is.
pub fn asking(
    grant: Grant,
    require_email: Option<bool>,
    domains: Option<&[Domain]>,
) -> Result<Grant> {
    let lists_domains = domains.is_some_and(|domains| !domains.is_empty());
    if lists_domains && require_email == Some(false) {
        return Err(Error::invalid(
            "`domains` implies `require_email`, which can't be false then.",
        ));
    }
    if lists_domains && grant.is_personal() {
        return Err(Error::invalid(
            "A personal link is for one address, so it takes `require_email` but no `domains`.",
        ));
    }
    let require_email = lists_domains || require_email.unwrap_or(grant.require_email);
    let domains = domains.map_or(grant.domains, Domains::of);
    let domains = if require_email { domains } else { Domains::default() };
    Ok(Grant { require_email, domains, ..grant })
}

pub fn must_admit(grant: &Grant, email: &Email) -> Result<()> {
    if grant.is_personal() && grant.email.as_ref() != Some(email) {
        return Err(Error::private(Reason::EmailNotAllowed));
    }
    if !grant.domains.admit(email) {
        let domains = grant.domains.names().join(", ");
        let message = format!("This link is only for addresses at {domains}.");
        return Err(Error::private_because(Reason::EmailNotAllowed, message));
    }
    Ok(())
}

/// The address with which a newcomer may use the grant, if it asks for one.
pub fn proved<'a>(grant: &Grant, claim: Option<&'a Claim>) -> Result<Option<&'a Email>> {
    if !grant.require_email {
        return Ok(None);
    }
    let Claim { email, proof } = claim.ok_or_else(|| Error::private(Reason::EmailRequired))?;
    must_admit(grant, email)?;
    match proof {
        Proof::Code | Proof::Profile => Ok(Some(email)),
        Proof::None => Err(Error::private(Reason::EmailRequired)),
        Proof::WrongCode => Err(Error::private_because(
            Reason::EmailRequired,
            "This `code` is wrong, used or expired, or has been tried too often. Check it, or get \
             a new one with `request-code`.",
        )),
    }
}
