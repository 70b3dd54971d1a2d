use crate::actions::prelude::*;
use crate::actions::reply::Written;
use crate::db::Line;
use crate::letters::{self, Kind};
use crate::rules::changes::Mail;
use crate::rules::quota::{self, LINKS_TO_AN_ADDRESS, RESENT_LINKS};
use crate::rules::{granting, tokens};
use crate::store::genies::{self, Named};
use crate::store::{addresses, grants, quotas};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ResendLink {
    /// The Genie.
    id: GenieId,
    /// The address that was invited or approved.
    email: Email,
}

pub async fn resend_link(cx: &Context<'_>, params: &ResendLink) -> Result<Written<Requested>> {
    cx.write_in(Line::of(("resend", params.id)), async |tx| resend(cx, tx, params).await).await
}

async fn resend(cx: &Context<'_>, tx: &mut Tx<'_>, params: &ResendLink) -> Result<Requested> {
    let (id, email, emails) = (params.id, &params.email, slice::from_ref(&params.email));
    let ((), genie, grant, mut holders, of_address, of_genie, now) = try_join!(
        addresses::lock(tx.conn, emails),
        genies::find(tx.conn, Named::by_id(id)),
        grants::for_address(tx.conn, id, email),
        profiles::holders(tx.conn, emails),
        quotas::lock(tx.conn, LINKS_TO_AN_ADDRESS, quota::address_on(id, email)),
        quotas::lock(tx.conn, RESENT_LINKS, id.0),
        clock::now(tx.conn),
    )?;
    let genie = genie.ok_or_else(Error::no_genie)?;
    let holder = holders.pop().map(|holder| holder.id);
    let is_theirs =
        |grant: &Grant| now.is_before(grant.expires_at) && !granting::was_left(grant, holder);

    let Some(grant) = grant.filter(is_theirs) else { return Ok(REQUESTED) };
    let wait = match of_address.spend(tx, 1, now)? {
        None => of_genie.spend(tx, 1, now)?,
        wait => wait,
    };
    match wait {
        // Only the owner may learn that there was a link to send.
        Some(wait) if cx.actor().is_ok_and(|actor| actor.manages(genie.owner_id)) => {
            return Err(Error::rate_limited("Too many links have been sent again.", wait));
        }
        Some(_) => return Ok(REQUESTED),
        None => {}
    }
    let links = genie.links(&cx.services.links);
    let link = links.with(&tokens::token_of(&grant, tx.keyring)?);
    let letter = letters::link_again(&genie.name, granting::terms(&grant), link);
    tx.store(vec![Mail::of(id, Kind::ResentLink, email.clone(), letter)].into())?;
    Ok(REQUESTED)
}
