//! The record of who changed what.

use serde::Serialize;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::records::{AccessRequest, AgentUser, EventType, Genie, Grant};

#[derive(Serialize)]
pub struct Event {
    agent_id: GenieId,
    #[serde(rename = "type")]
    kind: EventType,
    data: Value,
    /// The address in `data`, and the profile that it is about, by which erasure finds the event.
    email: Option<Email>,
    user_id: Option<Uuid>,
}

/// A row whose changes are recorded. It must serialise without any secret.
pub trait Recorded: Serialize {
    fn genie(&self) -> GenieId;

    fn email(&self) -> Option<&Email> {
        None
    }

    fn user_id(&self) -> Option<Uuid> {
        None
    }
}

impl Event {
    pub fn created<T: Recorded>(kind: EventType, after: &T) -> Self {
        Self::about(after, kind, json!({ "before": null, "after": after }))
    }

    pub fn changed<T: Recorded>(kind: EventType, before: &T, after: &T) -> Self {
        let event = Self::about(after, kind, json!({ "before": before, "after": after }));
        Self { email: after.email().or(before.email()).cloned(), ..event }
    }

    pub fn deleted<T: Recorded>(kind: EventType, before: &T) -> Self {
        Self::about(before, kind, json!({ "before": before, "after": null }))
    }

    fn about(row: &impl Recorded, kind: EventType, data: Value) -> Self {
        let (email, user_id) = (row.email().cloned(), row.user_id());
        Self { agent_id: row.genie(), kind, data, email, user_id }
    }
}

/// An agent user as events show one.
#[derive(Serialize)]
pub struct AgentUserWithEmail<'a> {
    #[serde(flatten)]
    pub agent_user: &'a AgentUser,
    pub email: Option<&'a Email>,
}

impl Recorded for AgentUserWithEmail<'_> {
    fn genie(&self) -> GenieId {
        self.agent_user.agent_id
    }

    fn email(&self) -> Option<&Email> {
        self.email
    }

    fn user_id(&self) -> Option<Uuid> {
        Some(self.agent_user.user_id)
    }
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
