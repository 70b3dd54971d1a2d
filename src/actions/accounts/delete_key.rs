use crate::actions::prelude::*;

pub async fn delete_key(tx: &mut Tx<'_>, params: &ByUuid) -> Result<Deleted> {
    let own_key =
        api_keys::table.find(params.id).filter(api_keys::user_id.eq(tx.caller.actor()?.id));
    match diesel::delete(own_key).execute(tx.conn).await? {
        0 => Err(Error::not_found("key", "id")),
        _ => Ok(DELETED),
    }
}
