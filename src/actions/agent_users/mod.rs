//! Direct access for one profile.

mod add_user;
mod all;
mod delete_user;
mod update_user;

pub use add_user::*;
pub use all::*;
pub use delete_user::*;
pub use update_user::*;

use crate::access::records::AgentUser;
use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct OneAgentUser {
    #[serde(rename = "agentUser")]
    agent_user: AgentUser,
}
