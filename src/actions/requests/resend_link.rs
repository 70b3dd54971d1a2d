use crate::actions::prelude::*;
use crate::mail_templates::{self, MailKind};
use crate::rules::changes::Mail;
use crate::rules::quota::{self, LINKS_TO_AN_ADDRESS, RESENT_LINKS};
use crate::rules::tokens;
use crate::store::genies::{self, Named};
use crate::store::{grants, quotas};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ResendLink {
    /// The Genie's id.
    id: GenieId,
    /// The already invited or approved email address whose share link is to be mailed again.
    email: Email,
}

impl ResendLink {
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        Some(Queue::of(("resend", self.id)))
    }
}

pub async fn resend_link(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &ResendLink,
) -> Result<Requested> {
    let (id, email) = (params.id, &params.email);
    let ((), genie, link) = try_join!(
        profiles::lock_addresses(tx.conn, slice::from_ref(email)),
        genies::find(tx.conn, Named::by_id(id)),
        grants::hold_for_address(tx.conn, id, email),
    )?;
    let genie = genie.ok_or_else(Error::no_genie)?;
    let is_theirs = |link: &Link| link.state != LinkState::Expired && !link.was_left;
    let Some(Link { grant, .. }) = link.filter(is_theirs) else { return Ok(REQUESTED) };
    let Some(token) = tokens::token_to_mail(&grant, tx.keyring)? else { return Ok(REQUESTED) };

    let caps = [(LINKS_TO_AN_ADDRESS, quota::address_on(id, email)), (RESENT_LINKS, id.0)];
    match quotas::spend_both(tx.conn, caps).await? {
        // Only the Genie's owner sees the rate-limit error, as it reveals that `email` was invited.
        Some(wait) if cx.actor().is_ok_and(|actor| actor.manages(genie.owner_id)) => {
            return Err(Error::rate_limited("Too many links have been sent again.", wait));
        }
        Some(_) => return Ok(REQUESTED),
        None => {}
    }
    let links = genie.links(&cx.services.links);
    let link = links.with(&token);
    let draft = mail_templates::link_again(&genie.name, &grant, link);
    tx.store(vec![Mail::of(id, MailKind::ResentLink, email.clone(), draft)].into())?;
    Ok(REQUESTED)
}
