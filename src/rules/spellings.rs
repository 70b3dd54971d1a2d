//! Merges the invitations to two spellings of the same email address, so that nobody loses access.

use super::roster::Roster;
use super::{addresses, tokens};
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::time::later;
use crate::records::Grant;

pub fn unite(roster: &mut Roster, old: &Email, new: &Email) -> Result<()> {
    let profile = roster.profile_with(new);
    // If another user's email is spelled as `old`, that user's invitation keeps the old spelling.
    let second_profile = roster.profile_with(old);
    let is_free = |grant: &Grant| grant.user_id.is_none() || grant.user_id != second_profile;
    if let Some(respelled) = roster.grant_for(old).filter(is_free) {
        let respelled = Grant { email: Some(new.clone()), ..respelled };
        match roster.grant_for(new) {
            None => roster.save_grant(respelled),
            Some(other) => {
                // Of the two invitations, we keep the one tied to no user, or else the one tied to
                // `profile`, or else an unexpired one.
                let priority = |Grant { user_id, expires_at, .. }: &Grant| {
                    (user_id.is_none(), *user_id == profile, roster.is_live(*expires_at))
                };
                let (kept, second) = match priority(&respelled) > priority(&other) {
                    true => (respelled, other),
                    false => (other, respelled),
                };
                let kept = merge_or_release(roster, second, kept)?;
                roster.save_grant(kept);
            }
        }
    }
    profile.map_or(Ok(()), |user| addresses::take(roster, user))
}

/// Resolves two invitations to one email address in favour of `kept`, and returns `kept`. If
/// `second` is tied to a user, it only loses its address. Otherwise it is merged or deleted.
fn merge_or_release(roster: &mut Roster, second: Grant, kept: Grant) -> Result<Grant> {
    if second.user_id.is_some() {
        roster.save_grant(tokens::without_address(second, roster.keyring));
        return Ok(kept);
    }
    // Expired and unexpired invitations aren't merged, as that would revive the expired one's URL.
    if roster.is_live(second.expires_at) != roster.is_live(kept.expires_at) {
        roster.delete_grant(second.id);
        return Ok(kept);
    }
    roster.changes.merged_grants.push((second.clone(), kept.clone()));
    let earlier_withdrawals = roster.changes.withdrawn_mail.len();
    roster.delete_grant(second.id);
    // The merged invitation's URL keeps working, so a queued mail that holds it is still to be sent.
    roster.changes.withdrawn_mail.truncate(earlier_withdrawals);
    let is_unlimited = kept.max_uses == 0 || second.max_uses == 0;
    Ok(Grant {
        max_uses: if is_unlimited { 0 } else { kept.max_uses.saturating_add(second.max_uses) },
        use_count: kept.use_count.saturating_add(second.use_count),
        expires_at: later(kept.expires_at, second.expires_at),
        last_used_at: kept.last_used_at.max(second.last_used_at),
        ..kept
    })
}
