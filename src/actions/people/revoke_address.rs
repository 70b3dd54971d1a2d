use crate::actions::prelude::*;
use crate::store::{admissions, blocks};
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RevokeAddress {
    /// The Genie's id.
    id: GenieId,
    /// The email address whose access to the Genie is to end, along with that of its user profile.
    email: Email,
    /// True also revokes every `+tag` variant of the address, and blocks the address and its
    /// variants until the Genie's owner invites, adds or unblocks one of them. A block can't stop a
    /// signed-out visitor from using a share link that asks for no email address.
    block: Option<bool>,
}

pub async fn revoke_address(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RevokeAddress,
) -> Result<Deleted> {
    match params.block {
        Some(true) => block(cx, tx, params.id, &params.email).await?,
        _ => revoke(cx, tx, params.id, &params.email).await?,
    }
    Ok(DELETED)
}

async fn revoke(cx: &Context<'_>, tx: &mut Tx<'_>, id: GenieId, email: &Email) -> Result<()> {
    let (actor, emails) = (cx.actor()?, slice::from_ref(email));
    let people = People { emails, with_admissions: true, ..People::default() };
    let (Locked { mut roster, .. }, proofs, anonymous) = try_join!(
        rosters::lock(tx, actor, Target::Genie(id), people),
        admissions::of_address(tx.conn, id, email),
        admissions::by_left_links(tx.conn, actor, id, emails),
    )?;
    let provers: Vec<Uuid> = proofs.iter().filter_map(|admission| admission.profile_id).collect();
    if !provers.iter().all(|prover| roster.has_profile(*prover)) {
        roster = rosters::load_one(tx, id, People { profiles: &provers, ..people }).await?;
    }
    roster.changes.ended_admissions = anonymous;
    rules::revoking::revoke_address(&mut roster, email, &proofs)?;
    tx.store(roster.changes)
}

async fn block(cx: &Context<'_>, tx: &mut Tx<'_>, id: GenieId, email: &Email) -> Result<()> {
    let actor = cx.actor()?;
    let ((), genie, mailbox, is_listed) = try_join!(
        blocks::lock_mailbox(tx.conn, actor, id, email),
        ownership::lock(tx.conn, actor, Target::Genie(id)),
        blocks::mailbox(tx.conn, actor, id, email),
        blocks::is_listed(tx.conn, id, email),
    )?;
    let (profiles, emails) = (&mailbox.profiles, &mailbox.addresses);
    let (mut roster, anonymous) = try_join!(
        rosters::load_one(
            tx,
            id,
            People { profiles, emails, with_admissions: true, new_grants: 0 }
        ),
        admissions::by_left_links(tx.conn, actor, id, emails),
    )?;
    roster.changes.ended_admissions = anonymous;
    let users = rules::blocking::block(&mut roster, genie.owner_id, email, &mailbox, is_listed)?;
    blocks::add(tx, &genie, email, &users)?;
    tx.store(roster.changes)
}
