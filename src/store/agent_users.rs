//! Agent users.

use schemars::JsonSchema;
use serde::Serialize;

use super::last_visits::{self, LastSeen};
use super::pages::Listed;
use super::prelude::*;

/// An agent user with their profile.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = agent_users)]
#[schemars(rename = "Person")]
pub struct AgentUserWithProfile {
    #[serde(flatten)]
    #[diesel(embed)]
    agent_user: AgentUser,
    #[diesel(embed)]
    profile: ProfileSummary,
    /// Their latest `redeem` or `spend`, or page opened through a guard.
    #[diesel(select_expression = last_visits::of("agent_users.agent_id", "agent_users.user_id"))]
    #[diesel(select_expression_type = LastSeen)]
    last_seen_at: Option<Timestamp>,
}

#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = profiles)]
pub struct ProfileSummary {
    id: Uuid,
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id: Option<String>,
    full_name: Option<String>,
    email: Option<String>,
    avatar_url: Option<String>,
}

impl Listed for AgentUserWithProfile {
    type Columns = (sql_types::BigInt, Columns<Self>);

    fn rows() -> Part<'static> {
        let with_profiles = agent_users::table
            .inner_join(profiles::table.on(profiles::id.eq(agent_users::user_id)));
        Box::new(with_profiles.select((agent_users::seq, Self::as_select())))
    }
}
