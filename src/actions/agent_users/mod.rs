//! Direct access for one profile.

mod add_user;
mod all;
mod delete_user;
mod update_user;

pub use add_user::*;
pub use all::*;
pub use delete_user::*;
pub use update_user::*;

use crate::actions::prelude::*;
use crate::rules::roster::Roster;

#[derive(Serialize, JsonSchema)]
pub struct OneAgentUser {
    #[serde(rename = "agentUser")]
    agent_user: AgentUser,
}

fn no_agent_user() -> Error {
    Error::not_found("agent user", "userId")
}

/// Locks a profile and then the Genie, and loads what that profile has there, if it exists.
async fn load_roster<'a>(
    cx: &Context<'_>,
    tx: &Tx<'a>,
    genie: GenieId,
    user: Uuid,
) -> Result<Option<Roster<'a>>> {
    let (profile, genie) = try_join!(
        profiles::hold(tx.conn, user),
        ownership::lock(tx.conn, cx.actor()?, Target::Genie(genie))
    )?;
    let Some(profile) = profile else { return Ok(None) };
    rosters::load(tx, &genie, People { profiles: &[profile], ..People::default() }).await.map(Some)
}
