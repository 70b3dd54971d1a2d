use super::OneAgentUser;
use crate::actions::prelude::*;
use crate::domain::allowance_params::GivenAllowance;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct AddUser {
    /// The Genie's id.
    #[serde(rename = "agentId")]
    agent_id: GenieId,
    /// The id of the user who is to get access to the Genie.
    #[serde(rename = "userId")]
    user_id: UserId,
    /// When the user's access to the Genie ends. Without this, the access is permanent.
    expires_at: Option<Timestamp>,
    #[serde(flatten)]
    allowance: GivenAllowance,
}

pub async fn add_user(
    cx: &Context<'_>,
    params: &AddUser,
) -> Result<Written<Created<OneAgentUser>>> {
    let user = params.user_id.uuid;
    let people = People { profiles: &[user], ..People::default() };
    cx.edit(Target::Genie(params.agent_id), people, |Locked { roster, .. }| {
        if !roster.has_profile(user) {
            return Err(Error::no_profile("userId"));
        }
        let agent_user = rules::granting::add_user(
            roster,
            user,
            cx.actor()?.id,
            params.expires_at,
            &params.allowance,
        )?;
        Ok(Created(OneAgentUser { agent_user }))
    })
    .await
}
