use super::OneProfile;
use crate::actions::prelude::*;

pub async fn me(cx: &Context<'_>, _: &NoParameters) -> Result<OneProfile> {
    let id = cx.actor()?.id;
    let profile = cx.read(async |conn| profiles::find(conn, id).await).await?;
    Ok(OneProfile { profile: profile.ok_or_else(Error::unauthorized)? })
}
