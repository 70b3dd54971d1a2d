use super::OneAgentUser;
use crate::access::direct;
use crate::actions::prelude::*;
use crate::domain::patch::Patch;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct UpdateUser {
    /// The Genie.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The agent user's profile.
    #[serde(rename = "userId")]
    user_id: Uuid,
    /// Null makes their access permanent.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    expires_at: Patch<Timestamp>,
}

pub async fn update_user(tx: &mut Tx<'_>, params: &UpdateUser) -> Result<OneAgentUser> {
    let genie = own(tx, Thing::Genie(params.agent_id)).await?;
    let ledger = Ledger::open(tx, genie.id, Scope::User(params.user_id)).await?;
    let agent_user = match params.expires_at {
        Patch::Keep => direct::find(tx, &genie, params.user_id).await?,
        Patch::Clear => direct::set_expiry(tx, &genie, params.user_id, None).await?,
        Patch::Set(time) => direct::set_expiry(tx, &genie, params.user_id, Some(time)).await?,
    };
    ledger.close(tx).await?;
    Ok(OneAgentUser { agent_user })
}
