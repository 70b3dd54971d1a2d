//! Ending access: rules 6 and 7.

use uuid::Uuid;

use super::changes::Change;
use super::roster::Roster;
use crate::domain::email::Email;
use crate::records::Grant;

pub fn delete_grant(roster: &mut Roster, grant: &Grant) {
    match grant.user_id {
        Some(user) => end_direct_access(roster, user),
        None => roster.delete_grant(grant.id),
    }
}

/// Ends every way in that a profile has been given, and says whether it had any.
pub fn delete_user(roster: &mut Roster, user: Uuid, admissions: Vec<i64>) -> bool {
    let before = roster.changes.rows.len();
    revoke(roster, roster.address_of(user).as_ref(), Some(user), admissions);
    roster.changes.rows.len() > before
}

/// Ends every way in that an address has been given, and that the profile with it has. A grant that
/// is bound to a profile which has left the address stays.
pub fn revoke_address(roster: &mut Roster, email: &Email, admissions: Vec<i64>) {
    revoke(roster, Some(email), roster.holder_of(email), admissions);
}

fn revoke(roster: &mut Roster, email: Option<&Email>, user: Option<Uuid>, admissions: Vec<i64>) {
    if !admissions.is_empty() {
        roster.changes.rows.push(Change::EndAdmissions(admissions));
    }
    // Even a profile may have one: a grant that had lapsed when it got the address never bound.
    if let Some(unbound) = email.and_then(|email| roster.unbound_grant_for(email)) {
        roster.delete_grant(unbound.id);
    }
    if let Some(user) = user {
        end_direct_access(roster, user);
    }
}

fn end_direct_access(roster: &mut Roster, user: Uuid) {
    for grant in roster.grants_bound_to(user) {
        roster.delete_grant(grant.id);
    }
    roster.delete_agent_user(user);
}
