use crate::actions::prelude::*;
use crate::store::webhooks::Scope;

pub async fn delete_webhook(cx: &Context<'_>, tx: &mut Tx<'_>, params: &ByUuid) -> Result<Deleted> {
    let scope = Scope::lock_of(tx.conn, cx.caller, Target::Webhook(params.id)).await?;
    store::webhooks::remove(tx, &scope, params.id)?;
    Ok(DELETED)
}
