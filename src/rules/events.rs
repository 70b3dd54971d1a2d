//! Builds the events that record each change to a Genie's access, for its log and its webhooks.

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
    /// The id of the user who made the change that this event records. It is set when stored.
    pub actor_id: Option<Uuid>,
    data: Value,
    /// The email address in `data`, stored separately so that erasing a person finds their events.
    email: Option<Email>,
    user_id: Option<Uuid>,
}

/// A database row whose changes are logged as audit events. It must serialise without any secret.
pub trait Recorded: Serialize {
    /// Returns the Genie, email address and user id that this row's audit events are stored under.
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>);
}

impl Event {
    pub fn created<T: Recorded>(kind: EventType, after: &T) -> Self {
        Self::about(after, kind, json!({ "before": null, "after": after }))
    }

    pub fn changed<T: Recorded>(kind: EventType, before: &T, after: &T) -> Self {
        let event = Self::about(after, kind, json!({ "before": before, "after": after }));
        let (_, earlier_email, _) = before.subject();
        Self { email: event.email.or_else(|| earlier_email.cloned()), ..event }
    }

    pub fn deleted<T: Recorded>(kind: EventType, before: &T) -> Self {
        Self::about(before, kind, json!({ "before": before, "after": null }))
    }

    fn about(row: &impl Recorded, kind: EventType, data: Value) -> Self {
        let (agent_id, email, user_id) = row.subject();
        Self { agent_id, kind, actor_id: None, data, email: email.cloned(), user_id }
    }
}

/// A user's direct access to a Genie, plus their email address, as audit events show it.
#[derive(Serialize)]
pub struct AgentUserWithEmail<'a> {
    #[serde(flatten)]
    pub agent_user: &'a AgentUser,
    pub email: Option<&'a Email>,
}

impl Recorded for AgentUserWithEmail<'_> {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.agent_user.agent_id, self.email, Some(self.agent_user.user_id))
    }
}

/// An email address that is blocked from a Genie, as audit events show it.
#[derive(Serialize)]
pub struct BlockedAddress<'a> {
    #[serde(skip)]
    pub genie: GenieId,
    pub email: Option<&'a Email>,
}

impl Recorded for BlockedAddress<'_> {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.genie, self.email, None)
    }
}

impl Recorded for Genie {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.id, None, None)
    }
}

impl Recorded for Grant {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.agent_id, self.email.as_ref(), self.user_id)
    }
}

impl Recorded for AccessRequest {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.agent_id, Some(&self.email), None)
    }
}
