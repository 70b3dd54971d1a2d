use crate::actions::prelude::*;
use crate::store::agent_users::AgentUserWithProfile;

#[derive(Serialize, JsonSchema)]
pub struct Users {
    users: Vec<AgentUserWithProfile>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema)]
pub struct TeamAccess {
    access: Vec<AgentUserWithProfile>,
    #[serde(flatten)]
    more: More,
}

pub async fn all(cx: &Context<'_>, params: &ListByGenie) -> Result<Users> {
    let Page { rows, more, .. } = cx.page(params.id, params.paging).await?;
    Ok(Users { users: rows, more })
}

pub async fn list_team_access(cx: &Context<'_>, params: &ListByGenie) -> Result<TeamAccess> {
    let Users { users, more } = all(cx, params).await?;
    Ok(TeamAccess { access: users, more })
}
