//! The record of a Genie's changes, its webhooks, and what has been sent.

mod create_webhook;
mod delete_webhook;
mod list_deliveries;
mod list_events;
mod list_webhooks;
mod retry_delivery;

pub use create_webhook::*;
pub use delete_webhook::*;
pub use list_deliveries::*;
pub use list_events::*;
pub use list_webhooks::*;
pub use retry_delivery::*;

use diesel::sql_types::{Array, Nullable, Text, Timestamptz};

use crate::actions::prelude::*;

/// A mail, or an event for one webhook.
#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = deliveries)]
struct Delivery {
    id: i64,
    /// `mail` or `webhook`.
    #[diesel(sql_type = Text)]
    channel: String,
    /// `approval`, `invitation` or `request` for a mail; the event's type for a webhook.
    kind: String,
    /// An address or a URL.
    #[diesel(sql_type = Text)]
    recipient: String,
    /// `pending`, `delivered` or `failed`.
    state: String,
    attempts: i32,
    last_error: Option<String>,
    #[diesel(sql_type = Nullable<Timestamptz>)]
    next_attempt_at: Option<Timestamp>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
}

const DELIVERY_COLUMNS: &str = "
    id, kind, state, attempts, last_error, created_at, finished_at,
    CASE WHEN webhook_id IS NULL THEN 'mail' ELSE 'webhook' END AS channel,
    coalesce(recipient, (SELECT url FROM webhooks WHERE id = webhook_id)) AS recipient,
    CASE WHEN state = 'pending' THEN next_attempt_at END AS next_attempt_at";

#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = webhooks)]
struct Webhook {
    id: Uuid,
    url: String,
    /// Null for every type.
    #[diesel(sql_type = Nullable<Array<Text>>)]
    types: Option<Vec<String>>,
}
