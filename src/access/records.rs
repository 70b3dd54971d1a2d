//! The stored things that several features show, in the shape that the API gives them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::names::Role;
use crate::domain::time::Timestamp;
use crate::outbox::events::{Event, EventType, Recorded};

/// An AI agent with one owner.
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = agents)]
pub struct Genie {
    pub id: GenieId,
    pub owner_id: Uuid,
    pub name: String,
    pub url_name: String,
    pub is_public: bool,
    /// Where the Genie lives.
    pub url: Option<String>,
    pub created_at: Timestamp,
}

/// Where a visitor who has been let in goes.
#[derive(Clone, Serialize, Deserialize, JsonSchema, QueryableByName)]
#[diesel(table_name = agents)]
pub struct Destination {
    pub id: GenieId,
    name: String,
    url_name: String,
    url: Option<String>,
}

/// A link that lets its holder in.
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = agent_access_grants)]
pub struct Grant {
    pub id: i64,
    pub agent_id: GenieId,
    /// 0 is unlimited.
    pub max_uses: i32,
    pub use_count: i32,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
    pub granted_by: Uuid,
    pub created_at: Timestamp,
    pub label: String,
    /// Whom a personal grant was made for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<Email>,
    /// The agent user that a personal grant is bound to.
    #[serde(skip)]
    pub user_id: Option<Uuid>,
}

/// A grant without a label of its own is labelled with this much of its token.
pub const LABEL_LENGTH: usize = 6;

/// One profile's direct access to one Genie.
#[derive(Clone, PartialEq, Serialize, JsonSchema, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = agent_users)]
pub struct AgentUser {
    pub agent_id: GenieId,
    pub user_id: Uuid,
    pub granted_by: Uuid,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// A visitor's plea for access.
#[derive(Clone, Serialize, JsonSchema, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = agent_access_requests)]
pub struct AccessRequest {
    pub id: Uuid,
    pub agent_id: GenieId,
    pub email: Email,
    #[diesel(column_name = created_at)]
    pub requested_at: Timestamp,
    pub resolved_at: Option<Timestamp>,
    /// `approved` or `denied`; null while pending.
    pub solution: Option<String>,
    pub created_at: Timestamp,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

/// One visitor's entry by a grant.
#[derive(Serialize, JsonSchema, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = admissions)]
pub struct Admission {
    pub id: i64,
    /// Null for a visitor who wasn't signed in.
    pub user_id: Option<Uuid>,
    pub created_at: Timestamp,
}

/// An account.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = profiles)]
pub struct Profile {
    pub id: Uuid,
    pub email: Option<Email>,
    pub full_name: Option<String>,
    pub avatar_url: Option<String>,
    pub role: Role,
    pub created_at: Timestamp,
}

impl Recorded for Genie {
    fn genie(&self) -> GenieId {
        self.id
    }
}

impl Recorded for Grant {
    fn genie(&self) -> GenieId {
        self.agent_id
    }

    fn email(&self) -> Option<&Email> {
        self.email.as_ref()
    }

    fn user_id(&self) -> Option<Uuid> {
        self.user_id
    }
}

impl Recorded for AccessRequest {
    fn genie(&self) -> GenieId {
        self.agent_id
    }

    fn email(&self) -> Option<&Email> {
        Some(&self.email)
    }
}

impl AccessRequest {
    /// The event for a request that has just been resolved.
    pub fn resolved(&self, kind: EventType) -> Event {
        Event::changed(kind, &Self { solution: None, resolved_at: None, ..self.clone() }, self)
    }
}
