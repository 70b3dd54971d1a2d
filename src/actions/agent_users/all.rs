use crate::access::listing::Listing;
use crate::access::records::AgentUser;
use crate::actions::prelude::*;
use crate::domain::paging::More;

#[derive(Serialize, JsonSchema)]
pub struct Users {
    users: Vec<Person>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema)]
pub struct TeamAccess {
    access: Vec<Person>,
    #[serde(flatten)]
    more: More,
}

/// An agent user with their profile.
#[derive(Serialize, JsonSchema, QueryableByName)]
struct Person {
    #[serde(flatten)]
    #[diesel(embed)]
    access: AgentUser,
    #[diesel(embed)]
    profile: ProfileSummary,
}

#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = profiles)]
struct ProfileSummary {
    id: Uuid,
    full_name: Option<String>,
    email: Option<String>,
    avatar_url: Option<String>,
}

const PEOPLE: &str = "
    SELECT seq AS position, agent_id, user_id, granted_by, expires_at, member.created_at,
           profile.id, full_name, email, avatar_url
    FROM agent_users AS member JOIN profiles AS profile ON profile.id = user_id
    WHERE agent_id = $1";

pub async fn all(cx: &Context<'_>, params: &ListByGenie) -> Result<Users> {
    let (users, more) =
        Listing::of(cx, Thing::Genie(params.id), params.window(), PEOPLE)?.load().await?;
    Ok(Users { users, more })
}

pub async fn list_team_access(cx: &Context<'_>, params: &ListByGenie) -> Result<TeamAccess> {
    let Users { users, more } = all(cx, params).await?;
    Ok(TeamAccess { access: users, more })
}
