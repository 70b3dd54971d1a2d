//! Updates invitations to Genies when a user changes their email address, or an address is erased.

use uuid::Uuid;

use super::roster::Roster;
use super::{granting, tokens};
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::time::Timestamp;
use crate::records::{FormerAddress, Grant, Profile, ProvedAdmission};

/// An email address to erase from the stored audit events, access requests and mail.
pub struct Erasure {
    pub email: Email,
    /// If set, only data stored up to this time is erased, as someone else now has `email`.
    pub until: Option<Timestamp>,
    /// When the user whose account is being erased stopped using `email`, if it is a former
    /// address. A visitor admitted with `email` after that time is another person, and keeps
    /// access.
    pub left_at: Option<Timestamp>,
}

impl Erasure {
    pub fn whole(email: Email) -> Self {
        Self { email, until: None, left_at: None }
    }

    /// Whether erasing this email address ends the access that a visitor got from a share link. It
    /// does if they verified the address and were admitted no later than `left_at`, if that is set.
    pub fn ends(&self, admission: &ProvedAdmission) -> bool {
        admission.email.as_ref() == Some(&self.email)
            && self.left_at.is_none_or(|left_at| admission.created_at <= left_at)
    }
}

/// Gives `user` access to a Genie if their new email address has an unexpired invitation to it.
pub fn take(roster: &mut Roster, user: Uuid) -> Result<()> {
    match roster.unbound_grant_of(user) {
        Some(grant) if roster.is_live(grant.expires_at) => granting::bind(roster, grant, user),
        _ => Ok(()),
    }
}

/// Handles a user giving up the email address `left`. If an expired invitation to that address is
/// tied to no account, its secret URL is replaced and the visitors who used it lose access.
/// Otherwise, extending the invitation would let those visitors pose as the address's next owner.
pub fn leave(roster: &mut Roster, left: &Email) -> Result<()> {
    if let Some(lapsed) =
        roster.unbound_grant_for(left).filter(|grant| !roster.is_live(grant.expires_at))
    {
        roster.save_grant(roster.restarted(lapsed)?);
    }
    Ok(())
}

/// Removes `email` from the personal Genie link of a user who no longer has that address.
/// Its secret token is replaced, as someone else may now read that inbox.
pub fn release(roster: &mut Roster, email: &Email) -> Result<()> {
    let was_left =
        |grant: &Grant| grant.user_id.is_some_and(|user| roster.profile_with(email) != Some(user));
    let Some(left) = roster.grant_for(email).filter(was_left) else { return Ok(()) };
    let left =
        tokens::without_address(tokens::with_new_token(left, roster.keyring)?, roster.keyring);
    roster.save_grant(left);
    Ok(())
}

/// Deletes the invitation sent to `email`. If it is tied to a user, only its address is removed.
pub fn erase(roster: &mut Roster, email: &Email) -> Result<()> {
    match roster.grant_for(email) {
        Some(grant) if grant.user_id.is_some() => {
            roster.save_grant(tokens::without_address(grant, roster.keyring));
        }
        Some(grant) => roster.delete_grant(grant.id),
        None => {}
    }
    Ok(())
}

/// Decides what stored data to erase for each current and former email address of a user account
/// that is being deleted. `taken` lists those of the addresses that some account has now.
pub fn to_erase(
    profile: &Profile,
    former: Vec<FormerAddress>,
    taken: &[Email],
    rosters: &[Roster],
) -> Vec<Erasure> {
    let is_someone_elses = |email: &Email| {
        let has_live_grant = |roster: &Roster| {
            roster.grant_for(email).is_some_and(|grant| roster.is_live(grant.expires_at))
        };
        taken.contains(email) || rosters.iter().any(has_live_grant)
    };
    let former = former.into_iter().filter(|former| Some(&former.email) != profile.email.as_ref());
    let former = former.map(|FormerAddress { email, left_at }| Erasure {
        until: is_someone_elses(&email).then_some(left_at),
        left_at: Some(left_at),
        email,
    });
    former.chain(profile.email.clone().map(Erasure::whole)).collect()
}
