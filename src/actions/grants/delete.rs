use crate::access::direct;
use crate::access::records::Grant;
use crate::actions::prelude::*;

pub async fn delete(tx: &mut Tx<'_>, params: &ByRowId) -> Result<Deleted> {
    let thing = Thing::Grant(params.id);
    let genie = own(tx, thing).await?;
    let ledger = Ledger::open(tx, genie.id, Scope::Grant(params.id.0)).await?;
    let deleted = diesel::delete(agent_access_grants::table.find(params.id.0))
        .returning(Grant::as_returning());
    let grant: Grant =
        deleted.get_result(tx.conn).await.optional()?.ok_or_else(|| thing.missing())?;
    if let Some(user_id) = grant.user_id {
        direct::remove(tx, &genie, user_id).await?;
    }
    ledger.close(tx).await?;
    Ok(DELETED)
}
