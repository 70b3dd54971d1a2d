use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use crate::db::prelude::{Queryable, Selectable, deliveries_in_force, events, webhooks};
use crate::domain::ids::GenieId;
use crate::domain::time::Timestamp;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    #[serde(rename = "genie.deleted")]
    GenieDeleted,
    #[serde(rename = "webhook.tested")]
    WebhookTested,
    #[serde(rename = "limit.reached")]
    LimitReached,
    #[serde(rename = "address.blocked")]
    AddressBlocked,
    #[serde(rename = "address.unblocked")]
    AddressUnblocked,
    #[serde(rename = "access.imported")]
    AccessImported,
}

impl EventType {
    /// Returns the type as events store and show it, such as `grant.created`.
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}

/// An audit log event, which records a change to a Genie or to who may use it.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = events)]
pub struct ListedEvent {
    pub id: i64,
    #[serde(rename = "type")]
    #[schemars(with = "EventType")]
    pub type_: String,
    pub agent_id: GenieId,
    /// The id of the user who caused this event. Null if a visitor or the host application did.
    pub actor_id: Option<Uuid>,
    pub created_at: Timestamp,
    /// The values of the record that this event changed, as `before` and `after`.
    #[schemars(with = "serde_json::Map<String, Value>")]
    pub data: Value,
}

#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = webhooks)]
pub struct Webhook {
    pub id: Uuid,
    pub url: String,
    /// The types of event that the webhook gets. Null means every type.
    #[schemars(with = "Option<Vec<String>>")]
    pub types: Option<Vec<Option<String>>>,
}

#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = webhooks)]
pub struct ListedWebhook {
    #[serde(flatten)]
    #[diesel(embed)]
    webhook: Webhook,
    /// Whether the webhook answered 410 Gone, so it isn't called until a user tests or retries it.
    disabled: bool,
    last_attempt_at: Option<Timestamp>,
    /// The error of the last attempt to call the webhook. Null if that attempt succeeded.
    last_error: Option<String>,
}

/// One outgoing message: a mail, or an event for one webhook.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = deliveries_in_force)]
pub struct Delivery {
    id: i64,
    /// How this outgoing message is sent: `mail` or `webhook`.
    channel: String,
    /// The kind of mail, such as `invitation`, or the type of the event that is sent to a webhook.
    kind: String,
    /// The email address that the mail goes to, or the URL of the webhook that is called.
    recipient: String,
    /// The state of this outgoing mail or webhook call: `pending`, `delivered` or `failed`.
    state: String,
    attempts: i32,
    last_error: Option<String>,
    next_attempt_at: Option<Timestamp>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
    /// Whether the mail counts as delivered although it was only written to a file.
    written_to_file: bool,
}
