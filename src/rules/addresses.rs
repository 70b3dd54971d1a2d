//! What happens to grants when an address gets a profile, or is erased.

use uuid::Uuid;

use super::roster::Roster;
use super::{granting, tokens};
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::time::Timestamp;
use crate::records::{FormerAddress, Profile};

/// An address to remove from the record, requests and mail.
pub struct Erasure {
    pub email: Email,
    /// Only what was stored until then, as the address has been someone else's since.
    pub until: Option<Timestamp>,
    /// When the profile gave the address up. Whoever has proved it since is someone else.
    pub left_at: Option<Timestamp>,
}

impl Erasure {
    pub fn whole(email: Email) -> Self {
        Self { email, until: None, left_at: None }
    }
}

/// Gives a profile that has a new address the live grant that was waiting for it.
pub fn take(roster: &mut Roster, user: Uuid) -> Result<()> {
    match roster.unbound_grant_of(user) {
        Some(grant) if roster.is_live(grant.expires_at) => granting::bind(roster, grant, user),
        _ => Ok(()),
    }
}

/// A grant that is bound to a profile is that profile's access, so it only gives up the address.
pub fn erase(roster: &mut Roster, email: &Email) -> Result<()> {
    match roster.grant_for(email) {
        Some(grant) if grant.user_id.is_some() => {
            roster.save_grant(tokens::without_address(grant, roster.keyring)?);
        }
        Some(grant) => roster.delete_grant(grant.id),
        None => {}
    }
    Ok(())
}

/// What to erase of a profile's addresses, once its own access has ended on every Genie.
pub fn to_erase(
    profile: &Profile,
    former: Vec<FormerAddress>,
    holders: &[Profile],
    rosters: &[Roster],
) -> Vec<Erasure> {
    let is_someone_elses = |email: &Email| {
        let has_live_grant = |roster: &Roster| {
            roster.grant_for(email).is_some_and(|grant| roster.is_live(grant.expires_at))
        };
        holders.iter().any(|holder| holder.email.as_ref() == Some(email))
            || rosters.iter().any(has_live_grant)
    };
    let former = former.into_iter().filter(|former| Some(&former.email) != profile.email.as_ref());
    let former = former.map(|FormerAddress { email, left_at }| Erasure {
        until: is_someone_elses(&email).then_some(left_at),
        left_at: Some(left_at),
        email,
    });
    former.chain(profile.email.clone().map(Erasure::whole)).collect()
}
