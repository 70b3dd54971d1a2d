use crate::actions::prelude::*;
use crate::domain::caller::Credential;

pub async fn sign_out(tx: &mut Tx<'_>, _: &NoParameters) -> Result<Deleted> {
    let actor = tx.caller.actor()?;
    let end = match &actor.credential {
        Credential::Session(digest) => sql("DELETE FROM sessions WHERE digest = $1").bind(digest),
        _ => sql("DELETE FROM sessions WHERE user_id = $1").bind(actor.id),
    };
    end.execute(tx.conn).await?;
    Ok(DELETED)
}
