use crate::access::{admissions, direct};
use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct DeleteUser {
    /// The Genie.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The profile to put out.
    #[serde(rename = "userId")]
    user_id: Uuid,
}

pub async fn delete_user(tx: &mut Tx<'_>, params: &DeleteUser) -> Result<Deleted> {
    let genie = own(tx, Thing::Genie(params.agent_id)).await?;
    let ledger = Ledger::open(tx, genie.id, Scope::User(params.user_id)).await?;
    let was_admitted = admissions::end_for(tx, &genie, params.user_id).await?;
    let was_agent_user = direct::remove(tx, &genie, params.user_id).await?;
    // A grant that had lapsed when they got the address never bound, but the link is still theirs.
    let unbound_grants = sql("
        DELETE FROM agent_access_grants
        WHERE agent_id = $1 AND user_id IS NULL
          AND email = (SELECT email FROM profiles WHERE id = $2)")
    .bind(genie.id)
    .bind(params.user_id)
    .execute(tx.conn)
    .await?;
    ledger.close(tx).await?;
    if was_agent_user || was_admitted || unbound_grants > 0 {
        Ok(DELETED)
    } else {
        Err(direct::missing())
    }
}
