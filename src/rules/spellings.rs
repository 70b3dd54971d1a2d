//! What becomes of grants when two spellings turn out to be one address. Nobody loses access.

use super::changes::Change;
use super::roster::Roster;
use super::{addresses, tokens};
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::time::later;
use crate::records::Grant;

pub fn unite(roster: &mut Roster, old: &Email, new: &Email) -> Result<()> {
    let holder = roster.holder_of(new);
    // A second profile keeps the old spelling, and so does its own grant.
    let second_profile = roster.holder_of(old);
    let is_free = |grant: &Grant| grant.user_id.is_none() || grant.user_id != second_profile;
    if let Some(respelled) = roster.grant_for(old).filter(is_free) {
        let respelled = Grant { email: Some(new.clone()), ..respelled };
        match roster.grant_for(new) {
            None => roster.save_grant(respelled),
            Some(other) => {
                // The address stays with a grant that still needs it to bind, or else the holder's.
                let claim = |grant: &Grant| {
                    (
                        grant.user_id.is_none(),
                        grant.user_id == holder,
                        roster.is_live(grant.expires_at),
                    )
                };
                let (kept, second) = if claim(&respelled) > claim(&other) {
                    (respelled, other)
                } else {
                    (other, respelled)
                };
                let kept = make_way(roster, second, kept)?;
                roster.save_grant(kept);
            }
        }
    }
    holder.map_or(Ok(()), |user| addresses::take(roster, user))
}

/// Leaves the address to `kept`, and gives that with whatever it takes over.
fn make_way(roster: &mut Roster, second: Grant, kept: Grant) -> Result<Grant> {
    if second.user_id.is_some() {
        roster.save_grant(tokens::without_address(second, roster.keyring)?);
        return Ok(kept);
    }
    // Taken over by a live grant, a lapsed one's link and passes would work again.
    if roster.is_live(second.expires_at) != roster.is_live(kept.expires_at) {
        roster.delete_grant(second.id);
        return Ok(kept);
    }
    roster
        .changes
        .rows
        .push(Change::MergeGrants { from: second.clone().into(), into: kept.clone().into() });
    roster.delete_grant(second.id);
    let is_unlimited = kept.max_uses == 0 || second.max_uses == 0;
    Ok(Grant {
        max_uses: if is_unlimited { 0 } else { kept.max_uses.saturating_add(second.max_uses) },
        use_count: kept.use_count.saturating_add(second.use_count),
        expires_at: later(kept.expires_at, second.expires_at),
        last_used_at: kept.last_used_at.max(second.last_used_at),
        ..kept
    })
}
