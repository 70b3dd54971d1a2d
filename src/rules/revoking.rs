//! Ends a person's access to a Genie, following rules 6 and 7 of `docs/access-rules.md`.

use uuid::Uuid;

use super::addresses;
use super::roster::Roster;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::records::{Grant, ProvedAdmission};

pub fn delete_grant(roster: &mut Roster, grant: &Grant) {
    match grant.user_id {
        Some(user) => end_direct_access(roster, user),
        None => roster.delete_grant(grant.id),
    }
}

/// Revokes a user's direct, invited and share link access to a Genie. Returns whether they had any.
pub fn revoke_profile(roster: &mut Roster, user: Uuid) -> bool {
    let (admissions, events) = (roster.admissions.remove(&user), roster.changes.events.len());
    let was_admitted = admissions.as_ref().is_some_and(|ids| !ids.is_empty());
    roster.changes.ended_admissions.extend(admissions.into_iter().flatten());
    // An expired invitation may lack the user's id, so it is looked up by their email address.
    if let Some(unbound) = roster.unbound_grant_of(user) {
        roster.delete_grant(unbound.id);
    }
    end_direct_access(roster, user);
    was_admitted || roster.changes.events.len() > events
}

/// Revokes all access given to `email`, and all access of the person behind it: the user whose
/// account has that address or, failing that, each user who verified it to redeem a share link.
pub fn revoke_address(
    roster: &mut Roster,
    email: &Email,
    proofs: &[ProvedAdmission],
) -> Result<()> {
    addresses::release(roster, email)?;
    roster.changes.ended_admissions.extend(proofs.iter().map(|admission| admission.id));
    if let Some(unbound) = roster.unbound_grant_for(email) {
        roster.delete_grant(unbound.id);
    }
    let provers = proofs.iter().filter_map(|admission| admission.profile_id).collect();
    for user in roster.profile_with(email).map_or(provers, |user| vec![user]) {
        revoke_profile(roster, user);
    }
    Ok(())
}

fn end_direct_access(roster: &mut Roster, user: Uuid) {
    for grant in roster.grants_bound_to(user) {
        roster.delete_grant(grant.id);
    }
    roster.delete_agent_user(user);
}
