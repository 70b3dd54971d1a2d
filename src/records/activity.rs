//! Events, webhooks and deliveries.

use diesel::dsl::sql;
use diesel::expression::SqlLiteral;
use diesel::sql_types::{Array, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use crate::db::prelude::{Queryable, Selectable, deliveries, events, webhooks};
use crate::domain::ids::GenieId;
use crate::domain::time::Timestamp;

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
    #[serde(rename = "webhook.tested")]
    WebhookTested,
}

/// A change to a Genie's access.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = events)]
pub struct ListedEvent {
    pub id: i64,
    #[serde(rename = "type")]
    #[schemars(with = "EventType")]
    pub type_: String,
    pub agent_id: GenieId,
    /// Null for a visitor or the service key.
    pub actor_id: Option<Uuid>,
    pub created_at: Timestamp,
    /// The changed row's values, as `before` and `after`.
    #[schemars(with = "serde_json::Map<String, Value>")]
    pub data: Value,
}

#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = webhooks)]
pub struct Webhook {
    pub id: Uuid,
    pub url: String,
    /// Null for every type.
    #[diesel(select_expression = sql("webhooks.types"))]
    #[diesel(select_expression_type = SqlLiteral<Nullable<Array<Text>>>)]
    pub types: Option<Vec<String>>,
}

#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = webhooks)]
pub struct WebhookHealth {
    /// It answered 410 Gone, and gets nothing until it is tested or one of its deliveries is retried.
    disabled: bool,
    last_attempt_at: Option<Timestamp>,
    /// Null if that attempt succeeded.
    last_error: Option<String>,
}

/// A mail, or an event for one webhook.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct Delivery {
    id: i64,
    /// `mail` or `webhook`.
    #[diesel(select_expression = sql(CHANNEL), select_expression_type = SqlLiteral<Text>)]
    channel: String,
    /// What a mail is, such as `invitation` or `code`; the event's type for a webhook.
    kind: String,
    /// An address or a URL.
    #[diesel(select_expression = sql(RECIPIENT), select_expression_type = SqlLiteral<Text>)]
    recipient: String,
    /// `pending`, `delivered` or `failed`.
    state: String,
    attempts: i32,
    last_error: Option<String>,
    #[diesel(select_expression = sql(NEXT_ATTEMPT))]
    #[diesel(select_expression_type = SqlLiteral<Nullable<Timestamptz>>)]
    next_attempt_at: Option<Timestamp>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
    /// A mail that counts as delivered, but was sent to nobody.
    written_to_file: bool,
}

const CHANNEL: &str = "CASE WHEN deliveries.webhook_id IS NULL THEN 'mail' ELSE 'webhook' END";
const RECIPIENT: &str = "coalesce(deliveries.recipient,
    (SELECT webhooks.url FROM webhooks WHERE webhooks.id = deliveries.webhook_id))";
const NEXT_ATTEMPT: &str =
    "CASE WHEN deliveries.state = 'pending' THEN deliveries.next_attempt_at END";
