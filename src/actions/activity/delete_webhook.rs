use crate::actions::prelude::*;

pub async fn delete_webhook(tx: &mut Tx<'_>, params: &ByUuid) -> Result<Deleted> {
    let thing = Thing::Webhook(params.id);
    own(tx, thing).await?;
    match diesel::delete(webhooks::table.find(params.id)).execute(tx.conn).await? {
        0 => Err(thing.missing()),
        _ => Ok(DELETED),
    }
}
