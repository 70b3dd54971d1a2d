use crate::actions::prelude::*;
use crate::domain::caller::Credential;
use crate::store::sessions;

pub async fn sign_out(cx: &Context<'_>, tx: &mut Tx<'_>, _: &NoParameters) -> Result<Deleted> {
    let actor = cx.actor()?;
    match &actor.credential {
        Credential::Session(digest) => sessions::end(tx, digest)?,
        _ => sessions::end_all(tx, actor.id)?,
    }
    Ok(DELETED)
}
