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
    if !admissions.is_empty() {
        roster.changes.rows.push(Change::EndAdmissions(admissions));
    }
    // A grant that had lapsed when they got the address never bound, but its link is still theirs.
    if let Some(unbound) = roster.unbound_grant_of(user) {
        roster.delete_grant(unbound.id);
    }
    end_direct_access(roster, user);
    roster.changes.rows.len() > before
}

/// A grant that is bound to a profile which has left the address stays.
pub fn revoke_address(roster: &mut Roster, email: &Email, admissions: Vec<i64>) {
    if !admissions.is_empty() {
        roster.changes.rows.push(Change::EndAdmissions(admissions));
    }
    if let Some(unbound) = roster.grant_for(email).filter(|grant| grant.user_id.is_none()) {
        roster.delete_grant(unbound.id);
    }
    if let Some(user) = roster.holder_of(email) {
        end_direct_access(roster, user);
    }
}

fn end_direct_access(roster: &mut Roster, user: Uuid) {
    for grant in roster.grants_bound_to(user) {
        roster.delete_grant(grant.id);
    }
    roster.delete_agent_user(user);
}
