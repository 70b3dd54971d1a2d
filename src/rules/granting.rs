//! Gives people access to a Genie and changes its terms (rules 7 and 8 of `docs/access-rules.md`).

use std::cmp::Reverse;

use anyhow::Context;
use uuid::Uuid;

use super::changes::Mail;
use super::roster::Roster;
use super::{addresses, blocking, tokens};
use crate::domain::allowance_params::GivenAllowance;
use crate::domain::budget::Allowance;
use crate::domain::caller::Actor;
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::links::Links;
use crate::domain::time::{Timestamp, extends, later};
use crate::mail_templates::{self, MailKind};
use crate::records::{AgentUser, Genie, Grant};

/// The terms on which a Genie's owner lets people in, by email invitation or by approving requests.
pub struct Invitation<'a> {
    pub kind: MailKind,
    pub genie: &'a Genie,
    pub giver: &'a Actor,
    pub expires_at: Option<Timestamp>,
    pub allowance: &'a GivenAllowance,
    /// Whether invitees must verify their email. `None` keeps an existing invite link's setting.
    pub require_email: Option<bool>,
    pub note: Option<&'a str>,
    pub links: &'a Links,
}

/// The expiry time and usage allowance of a user's access to a Genie. They are always the same on
/// the user's direct access and on their personal links.
#[derive(Clone, Copy)]
pub struct Terms {
    pub expires_at: Option<Timestamp>,
    pub allowance: Option<Allowance>,
}

/// Gives each of `emails` access to the Genie, never shortening any, and mails each an invite link.
pub fn invite(roster: &mut Roster, invitation: &Invitation, emails: &[Email]) -> Result<()> {
    let Invitation { kind, genie, giver, expires_at, note, links, .. } = *invitation;
    if !roster.is_live(expires_at) {
        return Err(Error::invalid(
            "`expires_at` is in the past, so the mailed link would not work. Give a later \
             time, or none.",
        ));
    }
    blocking::lift(roster);
    let giver_name = giver.full_name.as_deref().or(giver.email.as_ref().map(Email::as_str));
    let signature = (giver_name.unwrap_or("The owner"), giver.email.as_ref());
    let links = genie.links(links);
    for email in emails {
        let grant = grant_to_address(roster, email, invitation)?;
        let token = tokens::token_of(&grant, roster.keyring).context("a new token is damaged")?;
        let link = links.with(&token);
        let draft =
            mail_templates::access(kind, signature, &genie.name, &grant, link).quoting(note);
        roster.changes.mail.push(Mail::of(genie.id, kind, email.clone(), draft));
        roster.changes.inviting_owners.push(genie.owner_id);
    }
    Ok(())
}

fn grant_to_address(roster: &mut Roster, email: &Email, invitation: &Invitation) -> Result<Grant> {
    let Invitation { giver, expires_at, require_email, .. } = *invitation;
    addresses::release(roster, email)?;

    let grant = match roster.grant_for(email) {
        Some(grant) => {
            let expires_at = later(grant.expires_at, expires_at);
            let grant = Grant { max_uses: 0, expires_at, ..renewed(roster, grant)? };
            // A stored token that is damaged can't be mailed, so the invitation gets a new one.
            match tokens::token_to_mail(&grant, roster.keyring)? {
                Some(_) => grant,
                None => tokens::with_new_token(grant, roster.keyring)?,
            }
        }
        None => Grant { email: Some(email.clone()), expires_at, ..roster.new_grant(giver.id)? },
    };
    let grant = Grant { require_email: require_email.unwrap_or(grant.require_email), ..grant };
    let user = roster.profile_with(email);
    let had = user.and_then(|user| roster.agent_user(user));
    let allowance =
        invitation.allowance.applied_to(had.map_or(grant.allowance(), |had| had.allowance()))?;
    let grant = grant.with_allowance(allowance);
    match user {
        Some(user) => bind_with(roster, grant, user, allowance)?,
        None => {
            roster.save_grant(grant);
            roster.approve_request(Some(email));
        }
    }
    Ok(roster.grant_for(email).context("a grant was not saved")?)
}

/// Ties an unexpired grant (an invitation to a Genie) to `user`, and gives them direct access to
/// the Genie. If they had direct access already, the more generous of the two sets of terms apply.
pub fn bind(roster: &mut Roster, grant: Grant, user: Uuid) -> Result<()> {
    let allowance = match roster.agent_user(user).filter(|had| roster.is_live(had.expires_at)) {
        Some(had) => had.allowance().zip(grant.allowance()).map(|(theirs, its)| {
            std::cmp::max_by_key(theirs, its, |one| (one.amount, Reverse(one.period)))
        }),
        None => grant.allowance(),
    };
    bind_with(roster, grant, user, allowance)
}

fn bind_with(
    roster: &mut Roster,
    grant: Grant,
    user: Uuid,
    allowance: Option<Allowance>,
) -> Result<()> {
    let had = roster.agent_user(user);
    let expires_at = had.map_or(grant.expires_at, |had| later(had.expires_at, grant.expires_at));
    let terms = Terms { expires_at, allowance };
    grant_to_profile(roster, user, grant.granted_by, terms, Some(grant)).map(drop)
}

/// Gives `user` access to the roster's Genie until exactly `expires_at`.
pub fn add_user(
    roster: &mut Roster,
    user: Uuid,
    granted_by: Uuid,
    expires_at: Option<Timestamp>,
    allowance: &GivenAllowance,
) -> Result<AgentUser> {
    blocking::lift(roster);
    let binding = live_unbound_grant(roster, user);
    let of_grant = binding.as_ref().and_then(Grant::allowance);
    let allowance =
        allowance.applied_to(roster.agent_user(user).map_or(of_grant, |had| had.allowance()))?;
    grant_to_profile(roster, user, granted_by, Terms { expires_at, allowance }, binding)
}

/// Gives a user direct access to a Genie on the given terms, and ties the invitation `binding` to
/// them. If their earlier access had expired, their old URLs and access tokens stay invalid.
fn grant_to_profile(
    roster: &mut Roster,
    user_id: Uuid,
    granted_by: Uuid,
    Terms { expires_at, allowance }: Terms,
    binding: Option<Grant>,
) -> Result<AgentUser> {
    let (agent_id, created_at) = (roster.genie, roster.now);
    let new = AgentUser {
        agent_id,
        user_id,
        granted_by,
        expires_at,
        created_at,
        allowance: None,
        allowance_period: None,
    };
    let had = roster.agent_user(user_id);
    if let Some(lapsed) = had.clone().filter(|had| !roster.is_live(had.expires_at)) {
        roster.changes.ended_passes.push(lapsed);
    }
    let agent_user =
        had.map_or(new, |had| AgentUser { expires_at, ..had }).with_allowance(allowance);

    let others = other_grants(roster, user_id, binding.as_ref());
    let others: Vec<Grant> = others.map(|grant| renewed(roster, grant)).collect::<Result<_>>()?;
    save_as_one_access(roster, &agent_user, others.into_iter().chain(binding));
    if roster.is_live(expires_at) {
        roster.approve_request(roster.address_of(user_id).as_ref());
    }
    Ok(agent_user)
}

/// Changes the terms of a user's access to a Genie. Extending expired access revives old links.
pub fn change_terms(roster: &mut Roster, before: AgentUser, terms: Terms) -> AgentUser {
    let binding = live_unbound_grant(roster, before.user_id);
    change_terms_with(roster, before, terms, binding)
}

/// Saves an edited share link. If it is a user's invitation, their access gets the same terms.
pub fn update_grant(roster: &mut Roster, before: &Grant, after: Grant) -> Result<()> {
    let is_live = roster.is_live(after.expires_at);
    let profile = after.email.as_ref().and_then(|email| roster.profile_with(email));
    match (after.user_id.and_then(|user| roster.agent_user(user)), profile) {
        (Some(agent_user), _) => {
            let terms = Terms { expires_at: after.expires_at, allowance: after.allowance() };
            change_terms_with(roster, agent_user, terms, Some(after));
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

fn change_terms_with(
    roster: &mut Roster,
    before: AgentUser,
    Terms { expires_at, allowance }: Terms,
    changed: Option<Grant>,
) -> AgentUser {
    let has_more_time = roster.is_live(expires_at) && extends(before.expires_at, expires_at);
    let after = AgentUser { expires_at, ..before }.with_allowance(allowance);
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
        roster.save_grant(
            Grant { user_id, expires_at, ..grant }.with_allowance(agent_user.allowance()),
        );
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

/// Finds an unexpired invitation to the user's email address that isn't tied to their account. Such
/// rows exist only in data written by this service's first release.
fn live_unbound_grant(roster: &Roster, user: Uuid) -> Option<Grant> {
    roster.unbound_grant_of(user).filter(|grant| roster.is_live(grant.expires_at))
}

/// Prepares an invitation for reissue. If it has expired, its old URL and its visitors are revoked.
fn renewed(roster: &Roster, grant: Grant) -> Result<Grant> {
    if roster.is_live(grant.expires_at) { Ok(grant) } else { roster.restarted(grant) }
}
