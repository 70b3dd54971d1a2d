use diesel::sql_types::BigInt;

use crate::actions::prelude::*;
use crate::db::deadline;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteGenie {
    /// The Genie.
    id: GenieId,
}

pub async fn delete_genie(tx: &mut Tx<'_>, params: &DeleteGenie) -> Result<Deleted> {
    let genie = own(tx, Thing::Genie(params.id)).await?;
    let size = sql("SELECT (SELECT count(*) FROM events WHERE agent_id = $1)
                         + (SELECT count(*) FROM agent_users WHERE agent_id = $1)");
    deadline::allow_for_rows(size.bind(genie.id).returning::<BigInt>().get_result(tx.conn).await?);
    diesel::delete(agents::table.find(genie.id)).execute(tx.conn).await?;
    Ok(DELETED)
}
