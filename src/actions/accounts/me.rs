use super::OneProfile;
use crate::access::people;
use crate::actions::prelude::*;

pub async fn me(cx: &Context<'_>, _: &NoParameters) -> Result<OneProfile> {
    let id = cx.caller.actor()?.id;
    let profile = cx.services.db.with(async |conn| people::find(conn, id).await).await?;
    Ok(OneProfile { profile: profile.ok_or_else(Error::unauthorized)? })
}
