use super::OneAgentUser;
use crate::access::{direct, locks};
use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct AddUser {
    /// The Genie.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The profile to let in.
    #[serde(rename = "userId")]
    user_id: Uuid,
    /// When their access ends. Without it, access is permanent.
    expires_at: Option<Timestamp>,
}

pub async fn add_user(tx: &mut Tx<'_>, params: &AddUser) -> Result<Created<OneAgentUser>> {
    let genie = own(tx, Thing::Genie(params.agent_id)).await?;
    locks::profile(tx.conn, params.user_id, "userId").await?;
    let ledger = Ledger::open(tx, genie.id, Scope::User(params.user_id)).await?;
    let agent_user = direct::add(tx, &genie, params.user_id, params.expires_at).await?;
    ledger.close(tx).await?;
    Ok(Created(OneAgentUser { agent_user }))
}
