use crate::actions::prelude::*;
use crate::store::addresses;
use crate::store::admissions::{self, Address};
use futures_util::future::OptionFuture;
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct RevokeAddress {
    /// The Genie.
    id: GenieId,
    /// The address to put out, with any profile that has it.
    email: Email,
}

pub async fn revoke_address(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &RevokeAddress,
) -> Result<Deleted> {
    let emails = slice::from_ref(&params.email);
    let ((), genie, holders, mut admitted) = try_join!(
        addresses::lock(tx.conn, emails),
        ownership::lock(tx.conn, cx.actor()?, Target::Genie(params.id)),
        profiles::holders(tx.conn, emails),
        admissions::without_profile(tx.conn, Address::Given(&params.email), params.id),
    )?;
    let of_holder =
        holders.first().map(|holder| admissions::of_profile(tx.conn, holder.id, Some(params.id)));
    let (mut roster, of_holder) = try_join!(
        rosters::load(tx, &genie, People { profiles: &holders, emails, new_grants: 0 }),
        async { OptionFuture::from(of_holder).await.transpose() },
    )?;

    admitted.extend(of_holder.into_iter().flatten().map(|(_, id)| id));
    rules::revoking::revoke_address(&mut roster, &params.email, admitted);
    tx.store(roster.changes)?;
    Ok(DELETED)
}
