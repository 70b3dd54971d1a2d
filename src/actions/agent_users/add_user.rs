use super::{OneAgentUser, load_roster};
use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct AddUser {
    /// The Genie.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The profile to let in.
    #[serde(rename = "userId")]
    user_id: UserId,
    /// When their access ends. Without it, access is permanent.
    expires_at: Option<Timestamp>,
}

pub async fn add_user(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &AddUser,
) -> Result<Created<OneAgentUser>> {
    let roster = load_roster(cx, tx, params.agent_id, params.user_id.uuid).await?;
    let mut roster = roster.ok_or_else(|| Error::no_profile("userId"))?;
    let agent_user = rules::granting::add_user(
        &mut roster,
        params.user_id.uuid,
        cx.actor()?.id,
        params.expires_at,
    )?;
    tx.store(roster.changes)?;
    Ok(Created(OneAgentUser { agent_user }))
}
