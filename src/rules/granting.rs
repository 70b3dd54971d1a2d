//! Giving access and moving its expiry: rules 7 and 8, and what happens to lapsed access.

use anyhow::Context;
use uuid::Uuid;

use super::changes::{Change, Mail};
use super::roster::Roster;
use super::tokens;
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::links::Links;
use crate::domain::time::{Timestamp, extends, later};
use crate::letters::{self, Kind, Terms};
use crate::records::{AgentUser, Genie, Grant, Profile};

/// What an owner gives addresses by inviting them or approving their requests.
pub struct Invitation<'a> {
    pub kind: Kind,
    pub genie: &'a Genie,
    pub giver: &'a Profile,
    pub expires_at: Option<Timestamp>,
    /// `None` leaves an existing link as it is.
    pub require_email: Option<bool>,
    pub note: Option<&'a str>,
    pub links: &'a Links,
}

/// Gives each address access until at least the invitation's expiry, and mails it the link.
pub fn invite(roster: &mut Roster, invitation: &Invitation, emails: &[Email]) -> Result<()> {
    let Invitation { kind, genie, giver, expires_at, note, links, .. } = *invitation;
    if !roster.is_live(expires_at) {
        return Err(Error::invalid(
            "`expires_at` is in the past, so the mailed link would not work. Give a later \
             time, or none.",
        ));
    }
    let giver_name = giver.full_name.as_deref().or(giver.email.as_ref().map(Email::as_str));
    let signature = (giver_name.unwrap_or("The owner"), giver.email.as_ref());
    let links = genie.links(links);
    for email in emails {
        let grant = grant_to_address(roster, email, invitation)?;
        let link = links.with(&tokens::token_of(&grant, roster.keyring)?);
        let letter =
            letters::access(kind, signature, &genie.name, terms(&grant), link).quoting(note);
        roster.changes.mail.push(Mail::of(genie.id, kind, email.clone(), letter));
    }
    Ok(())
}

pub fn terms(grant: &Grant) -> Terms {
    Terms { until: grant.expires_at, needs_code: grant.require_email }
}

fn grant_to_address(roster: &mut Roster, email: &Email, invitation: &Invitation) -> Result<Grant> {
    let Invitation { giver, expires_at, require_email, .. } = *invitation;
    let holder = roster.holder_of(email);
    if let Some(left) = roster.grant_for(email).filter(|grant| was_left(grant, holder)) {
        // Its link is in a mailbox that is no longer its profile's.
        let left = tokens::with_new_token(left, roster.keyring)?;
        roster.save_grant(tokens::without_address(left, roster.keyring)?);
    }

    let grant = match roster.grant_for(email) {
        Some(grant) => {
            let expires_at = later(grant.expires_at, expires_at);
            Grant { max_uses: 0, expires_at, ..renewed(roster, grant)? }
        }
        None => Grant { email: Some(email.clone()), expires_at, ..roster.new_grant(giver.id)? },
    };
    let grant = Grant { require_email: require_email.unwrap_or(grant.require_email), ..grant };
    match holder {
        Some(user) => bind(roster, grant, user)?,
        None => {
            roster.save_grant(grant);
            roster.approve_request(Some(email));
        }
    }
    Ok(roster.grant_for(email).context("a grant was not saved")?)
}

/// Whether the grant's profile has moved on from its address, which is now `holder`'s.
pub fn was_left(grant: &Grant, holder: Option<Uuid>) -> bool {
    grant.user_id.is_some() && grant.user_id != holder
}

/// Makes a live grant one access with a profile, which lasts as long as the longer of the two did.
pub fn bind(roster: &mut Roster, grant: Grant, user: Uuid) -> Result<()> {
    let had = roster.agent_user(user);
    let expires_at = had.map_or(grant.expires_at, |had| later(had.expires_at, grant.expires_at));
    grant_to_profile(roster, user, grant.granted_by, expires_at, Some(grant)).map(drop)
}

/// Gives a profile access until exactly `expires_at`.
pub fn add_user(
    roster: &mut Roster,
    user: Uuid,
    granted_by: Uuid,
    expires_at: Option<Timestamp>,
) -> Result<AgentUser> {
    let binding = live_unbound_grant(roster, user);
    grant_to_profile(roster, user, granted_by, expires_at, binding)
}

/// If their access had lapsed, the links and passes that it issued don't work again.
fn grant_to_profile(
    roster: &mut Roster,
    user_id: Uuid,
    granted_by: Uuid,
    expires_at: Option<Timestamp>,
    binding: Option<Grant>,
) -> Result<AgentUser> {
    let new = AgentUser {
        agent_id: roster.genie,
        user_id,
        granted_by,
        expires_at,
        created_at: roster.now,
    };
    let had = roster.agent_user(user_id);
    if let Some(lapsed) = had.clone().filter(|had| !roster.is_live(had.expires_at)) {
        roster.changes.rows.push(Change::EndPassesOf(lapsed));
    }
    let agent_user = had.map_or(new, |had| AgentUser { expires_at, ..had });

    let others = other_grants(roster, user_id, binding.as_ref());
    let others: Vec<Grant> = others.map(|grant| renewed(roster, grant)).collect::<Result<_>>()?;
    save_as_one_access(roster, &agent_user, others.into_iter().chain(binding));
    if roster.is_live(expires_at) {
        roster.approve_request(roster.address_of(user_id).as_ref());
    }
    Ok(agent_user)
}

/// It stays the same access, so its links and passes work whenever it is live.
pub fn move_expiry(
    roster: &mut Roster,
    before: AgentUser,
    expires_at: Option<Timestamp>,
) -> AgentUser {
    let binding = live_unbound_grant(roster, before.user_id);
    move_expiry_with(roster, before, expires_at, binding)
}

/// Saves a grant as its owner has changed it, and carries its expiry over to its profile.
pub fn update_grant(roster: &mut Roster, before: &Grant, after: Grant) -> Result<()> {
    let is_live = roster.is_live(after.expires_at);
    let holder = after.email.as_ref().and_then(|email| roster.holder_of(email));
    match (after.user_id.and_then(|user| roster.agent_user(user)), holder) {
        (Some(agent_user), _) => {
            move_expiry_with(roster, agent_user, after.expires_at, Some(after));
        }
        (None, Some(user)) if is_live => bind(roster, after, user)?,
        (None, _) => {
            let has_more_time = is_live && extends(before.expires_at, after.expires_at);
            roster.save_grant(after.clone());
            roster.approve_request(after.email.as_ref().filter(|_| has_more_time));
        }
    }
    Ok(())
}

fn move_expiry_with(
    roster: &mut Roster,
    before: AgentUser,
    expires_at: Option<Timestamp>,
    changed: Option<Grant>,
) -> AgentUser {
    let has_more_time = roster.is_live(expires_at) && extends(before.expires_at, expires_at);
    let after = AgentUser { expires_at, ..before };
    let others = other_grants(roster, after.user_id, changed.as_ref());
    save_as_one_access(roster, &after, others.chain(changed));
    roster.approve_request(roster.address_of(after.user_id).as_ref().filter(|_| has_more_time));
    after
}

fn save_as_one_access(
    roster: &mut Roster,
    agent_user: &AgentUser,
    grants: impl Iterator<Item = Grant>,
) {
    roster.save_agent_user(agent_user.clone());
    for grant in grants {
        let (user_id, expires_at) = (Some(agent_user.user_id), agent_user.expires_at);
        roster.save_grant(Grant { user_id, expires_at, ..grant });
    }
}

fn other_grants(
    roster: &Roster,
    user: Uuid,
    besides: Option<&Grant>,
) -> impl Iterator<Item = Grant> + use<> {
    let besides = besides.map(|grant| grant.id);
    roster.grants_bound_to(user).into_iter().filter(move |grant| Some(grant.id) != besides)
}

/// Only data from the first release has one, as it didn't bind a grant that `update` had revived.
fn live_unbound_grant(roster: &Roster, user: Uuid) -> Option<Grant> {
    roster.unbound_grant_of(user).filter(|grant| roster.is_live(grant.expires_at))
}

/// A lapsed grant that is granted again starts afresh. A live one stays as it is.
fn renewed(roster: &Roster, grant: Grant) -> Result<Grant> {
    if roster.is_live(grant.expires_at) { Ok(grant) } else { roster.restarted(grant) }
}
