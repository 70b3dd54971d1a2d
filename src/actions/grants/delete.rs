use super::load_roster;
use crate::actions::prelude::*;

pub async fn delete(cx: &Context<'_>, tx: &mut Tx<'_>, params: &ByRowId) -> Result<Deleted> {
    let (mut roster, grant) = load_roster(cx, tx, params.id).await?;
    rules::revoking::delete_grant(&mut roster, &grant);
    tx.store(roster.changes)?;
    Ok(DELETED)
}
