use crate::actions::prelude::*;

pub async fn delete_key(cx: &Context<'_>, tx: &mut Tx<'_>, params: &ByUuid) -> Result<Deleted> {
    let existed = store::keys::remove(tx.conn, cx.actor()?.id, params.id).await?;
    existed.then_some(DELETED).ok_or_else(|| Error::not_found("key", "id"))
}
