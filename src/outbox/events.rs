//! The record of who changed what. Writing an event also queues it for the Genie's webhooks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub enum EventType {
    #[serde(rename = "grant.created")]
    GrantCreated,
    #[serde(rename = "grant.updated")]
    GrantUpdated,
    #[serde(rename = "grant.deleted")]
    GrantDeleted,
    #[serde(rename = "grant.redeemed")]
    GrantRedeemed,
    #[serde(rename = "admission.deleted")]
    AdmissionDeleted,
    #[serde(rename = "user.added")]
    UserAdded,
    #[serde(rename = "user.updated")]
    UserUpdated,
    #[serde(rename = "user.removed")]
    UserRemoved,
    #[serde(rename = "request.created")]
    RequestCreated,
    #[serde(rename = "request.approved")]
    RequestApproved,
    #[serde(rename = "request.denied")]
    RequestDenied,
    #[serde(rename = "genie.updated")]
    GenieUpdated,
}

/// Something whose changes are recorded. It must serialise without any secret.
pub trait Recorded: Serialize {
    fn genie(&self) -> GenieId;

    /// The address in it, which erasure must find.
    fn email(&self) -> Option<&Email> {
        None
    }

    /// The profile that the address belongs to.
    fn user_id(&self) -> Option<Uuid> {
        None
    }
}

#[derive(Serialize)]
pub struct Event {
    agent_id: GenieId,
    #[serde(rename = "type")]
    kind: EventType,
    data: Value,
    email: Option<Email>,
    user_id: Option<Uuid>,
}

impl Event {
    pub fn created<T: Recorded>(kind: EventType, after: &T) -> Self {
        Self::about(after, kind, json!({ "before": null, "after": after }))
    }

    pub fn changed<T: Recorded>(kind: EventType, before: &T, after: &T) -> Self {
        Self::about(after, kind, json!({ "before": before, "after": after }))
    }

    pub fn deleted<T: Recorded>(kind: EventType, before: &T) -> Self {
        Self::about(before, kind, json!({ "before": before, "after": null }))
    }

    fn about(subject: &impl Recorded, kind: EventType, data: Value) -> Self {
        Self {
            agent_id: subject.genie(),
            kind,
            data,
            email: subject.email().cloned(),
            user_id: subject.user_id(),
        }
    }
}

/// Queues the events that a `WITH` clause named `recorded` has inserted.
pub const ANNOUNCE: &str = "
    INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
    SELECT agent_id, recorded.type, hook.id, recorded.id
    FROM recorded JOIN webhooks AS hook USING (agent_id)
    WHERE NOT hook.disabled AND (hook.types IS NULL OR recorded.type = ANY (hook.types))
    ORDER BY recorded.id";

pub async fn record(conn: &mut Conn, actor_id: Option<Uuid>, events: &[Event]) -> Result<()> {
    if events.is_empty() {
        return Ok(());
    }
    sql(format!(
        "WITH recorded AS (
             INSERT INTO events (actor_id, agent_id, type, data, email, user_id)
             SELECT $1, * FROM jsonb_to_recordset($2)
                 AS event (agent_id uuid, type text, data jsonb, email text, user_id uuid)
             RETURNING id, agent_id, type
         ) {ANNOUNCE}"
    ))
    .bind(actor_id)
    .bind(serde_json::to_value(events)?)
    .execute(conn)
    .await?;
    Ok(())
}
