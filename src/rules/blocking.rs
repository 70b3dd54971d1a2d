//! Keeps people out of a Genie, following "Blocking an address" in `docs/access-rules.md`.
//!
//! Blocking a person revokes all of their access, and any API call by which the owner gives them
//! access again lifts the block. So only `redeem` and `request-access`, which visitors call
//! themselves, have to ask whether someone is blocked.

use uuid::Uuid;

use super::events::{BlockedAddress, Event};
use super::revoking;
use super::roster::Roster;
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::records::EventType;

/// The addresses, share link redemptions and users that are affected when an email address is
/// blocked from a Genie. A block also covers the address's `+tag` variants.
pub struct Mailbox {
    /// The address that is being blocked, and each variant that has a profile, access or a request.
    pub addresses: Vec<Email>,
    /// The row ids of the share link redemptions in which a visitor verified one of `addresses`.
    pub admissions: Vec<i64>,
    /// The users who have one of `addresses`, or who verified one in those redemptions.
    pub profiles: Vec<Uuid>,
}

/// Revokes all access of `email`, its `+tag` variants and the users behind them, and denies their
/// pending requests. Returns the users whom the block must cover even if they change their email.
/// `is_listed` says that the address is already on the Genie's block list, so no event is logged.
pub fn block(
    roster: &mut Roster,
    owner: Uuid,
    email: &Email,
    mailbox: &Mailbox,
    is_listed: bool,
) -> Result<Vec<Uuid>> {
    if mailbox.addresses.iter().any(|address| roster.profile_with(address) == Some(owner)) {
        return Err(Error::invalid(
            "`email` is the address of this Genie's owner, with or without a +tag, and the owner \
             can't be blocked. Revoke it without `block`.",
        ));
    }
    roster.changes.ended_admissions.extend(&mailbox.admissions);
    for address in &mailbox.addresses {
        revoking::revoke_address(roster, address, &[])?;
        roster.deny_request(Some(address));
    }
    let users: Vec<_> = mailbox.profiles.iter().copied().filter(|user| *user != owner).collect();
    users.iter().for_each(|user| put_out(roster, *user));
    if !is_listed {
        let blocked = BlockedAddress { genie: roster.genie, email: Some(email) };
        roster.changes.events.push(Event::created(EventType::AddressBlocked, &blocked));
    }
    Ok(users)
}

/// Revokes all access of a blocked user, and denies their pending request.
pub fn put_out(roster: &mut Roster, user: Uuid) {
    revoking::revoke_profile(roster, user);
    roster.deny_request(roster.address_of(user).as_ref());
}

/// Lifts every block on the people whom `roster` was loaded for.
pub fn lift(roster: &mut Roster) {
    for (id, email) in std::mem::take(&mut roster.blocks) {
        let blocked = BlockedAddress { genie: roster.genie, email: email.as_ref() };
        roster.changes.events.push(Event::deleted(EventType::AddressUnblocked, &blocked));
        roster.changes.lifted_blocks.push(id);
    }
}
