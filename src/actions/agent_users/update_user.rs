use super::{OneAgentUser, no_agent_user};
use crate::actions::prelude::*;
use crate::domain::allowance_params::UpdatedAllowance;
use crate::domain::patch::Patch;
use crate::rules::granting::{self, Terms};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct UpdateUser {
    /// The Genie's id.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The id of the user whose access to the Genie is to change.
    #[serde(rename = "userId")]
    user_id: UserId,
    /// When the user's access to the Genie ends. Null makes the access permanent.
    #[serde(default, skip_serializing_if = "Patch::is_keep")]
    expires_at: Patch<Timestamp>,
    #[serde(flatten)]
    allowance: UpdatedAllowance,
}

pub async fn update_user(cx: &Context<'_>, params: &UpdateUser) -> Result<Written<OneAgentUser>> {
    let user = params.user_id.uuid;
    let people = People { profiles: &[user], ..People::default() };
    cx.edit(Target::Genie(params.agent_id), people, |Locked { roster, .. }| {
        let before = roster.agent_user(user).ok_or_else(no_agent_user)?;
        let expires_at = params.expires_at.applied_to(before.expires_at, Clone::clone);
        let terms =
            Terms { expires_at, allowance: params.allowance.applied_to(before.allowance())? };
        Ok(OneAgentUser { agent_user: granting::change_terms(roster, before, terms) })
    })
    .await
}
