use crate::access::direct;
use crate::access::records::Grant;
use crate::actions::prelude::*;
use crate::db::deadline;

pub async fn delete(tx: &mut Tx<'_>, params: &ByRowId) -> Result<Deleted> {
    let thing = Thing::Grant(params.id);
    let genie = own(tx, thing).await?;
    let ledger = Ledger::open(tx, genie.id, Scope::Grant(params.id.0)).await?;
    // Before the link itself, whose lock would hold up visitors for as long as this takes.
    let uses = agent_access_grants::table.find(params.id.0).select(agent_access_grants::use_count);
    deadline::allow_for_rows(uses.first::<i32>(tx.conn).await.optional()?.unwrap_or(0).into());
    diesel::delete(admissions::table.filter(admissions::grant_id.eq(params.id.0)))
        .execute(tx.conn)
        .await?;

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
