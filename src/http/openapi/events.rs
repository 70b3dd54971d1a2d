//! Describes each type of audit event in OpenAPI, as `events` lists it and as webhooks get it.

use heck::AsUpperCamelCase;
use schemars::{JsonSchema, SchemaGenerator};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::schemas::{Object, reference, tagged_union};
use super::{content, header};
use crate::domain::budget::{Period, Unit};
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::time::Timestamp;
use crate::records::{AccessRequest, AgentUser, EventType, Genie, Grant, ListedEvent};
use crate::rules::budgets::LimitName;
use crate::rules::moving_in::ImportCounts;

/// Returns the fields of the `data` that events of type `kind` have.
fn data(kind: EventType, generator: &mut SchemaGenerator) -> Object {
    use EventType::*;
    // The side that is always null is described as a nullable record, because openapi-generator's
    // Python generator crashes on a field whose only type is `null`.
    let null =
        |row: &Value| json!({ "description": "Always null.", "anyOf": [row, { "type": "null" }] });
    let created = |row| Object::of([("before", null(&row)), ("after", row)]);
    let changed = |row: Value| Object::of([("before", row.clone()), ("after", row)]);
    let deleted = |row: Value| Object::of([("before", row.clone()), ("after", null(&row))]);
    let mut row = |snapshot: Snapshot| snapshot.define(generator);
    match kind {
        GrantCreated => created(row(GRANT)),
        GrantUpdated => changed(row(GRANT)),
        GrantDeleted => deleted(row(GRANT)),
        GrantRedeemed => changed(row(GRANT_USE)).and(Object::of([("admission", row(ENTRY))])),
        AdmissionDeleted => deleted(row(ADMISSION)),
        UserAdded => created(row(USER)),
        UserUpdated => changed(row(USER)),
        UserRemoved => deleted(row(USER)),
        RequestCreated => created(row(REQUEST)),
        RequestApproved | RequestDenied => changed(row(REQUEST)),
        GenieUpdated => changed(row(GENIE)),
        GenieDeleted => deleted(row(GENIE)),
        AccessImported => created(row(IMPORT)),
        WebhookTested => created(row(WEBHOOK)),
        LimitReached => created(row(LIMIT)),
        AddressBlocked => created(row(BLOCK)),
        AddressUnblocked => deleted(row(BLOCK)),
    }
}

/// A record as events show it. Events outlive releases, and erasing a person removes fields from
/// them, so only the fields in `required` are promised. A field that is added later is optional.
struct Snapshot {
    name: &'static str,
    fields: fn(&mut SchemaGenerator) -> schemars::Schema,
    required: &'static [&'static str],
}

impl Snapshot {
    const fn of<T: JsonSchema>(name: &'static str, required: &'static [&'static str]) -> Self {
        Self { name, fields: T::json_schema, required }
    }

    /// Adds this record's schema to `generator`, and returns a reference to it.
    fn define(self, generator: &mut SchemaGenerator) -> Value {
        let mut schema = (self.fields)(generator);
        schema.insert("required".into(), self.required.into());
        generator.definitions_mut().insert(self.name.into(), schema.into());
        reference(self.name)
    }
}

const GRANT: Snapshot = Snapshot::of::<Grant>(
    "EventGrant",
    &[
        "id",
        "agent_id",
        "max_uses",
        "use_count",
        "expires_at",
        "last_used_at",
        "granted_by",
        "created_at",
    ],
);
const USER: Snapshot = Snapshot::of::<rows::User>(
    "EventUser",
    &["agent_id", "user_id", "granted_by", "expires_at", "created_at"],
);
const REQUEST: Snapshot = Snapshot::of::<AccessRequest>(
    "EventRequest",
    &["id", "agent_id", "requested_at", "resolved_at", "solution", "created_at"],
);
const GENIE: Snapshot = Snapshot::of::<Genie>(
    "EventGenie",
    &["id", "owner_id", "name", "url_name", "is_public", "url", "created_at"],
);
const GRANT_USE: Snapshot = Snapshot::of::<rows::GrantUse>("EventGrantUse", &["id", "use_count"]);
const ENTRY: Snapshot = Snapshot::of::<rows::Entry>("EventNewAdmission", &["id", "user_id"]);
const ADMISSION: Snapshot = Snapshot::of::<rows::Admission>(
    "EventAdmission",
    &["id", "user_id", "created_at", "grant_id", "agent_id"],
);
const WEBHOOK: Snapshot = Snapshot::of::<rows::Webhook>("EventWebhook", &["id"]);
const LIMIT: Snapshot = Snapshot::of::<rows::Limit>(
    "EventLimit",
    &["limit", "amount", "period", "unit", "resets_at", "user_id"],
);
const IMPORT: Snapshot =
    Snapshot::of::<ImportCounts>("EventImport", &["grants", "users", "requests"]);
const BLOCK: Snapshot = Snapshot::of::<rows::Block>("EventBlock", &[]);

/// The records in events that no answer of the API has a type for. Most are built in SQL.
#[expect(dead_code, reason = "only the schemas of these types are used")]
mod rows {
    use super::*;

    /// A user's direct access to a Genie.
    #[derive(JsonSchema)]
    pub struct User {
        #[serde(flatten)]
        agent_user: AgentUser,
        email: Option<Email>,
    }

    /// A share link, before or after a visitor used it.
    #[derive(JsonSchema)]
    pub struct GrantUse {
        id: i64,
        label: String,
        use_count: i32,
        /// The email address that a personal link was made for.
        email: Email,
        external_id: Option<String>,
    }

    /// The access that a visitor got by using a share link.
    #[derive(JsonSchema)]
    pub struct Entry {
        id: i64,
        user_id: Option<Uuid>,
        email: Option<Email>,
    }

    /// The access that a visitor had from a share link.
    #[derive(JsonSchema)]
    pub struct Admission {
        #[serde(flatten)]
        entry: Entry,
        created_at: Timestamp,
        grant_id: i64,
        agent_id: GenieId,
        /// The share link's `external_id`.
        external_id: Option<String>,
    }

    #[derive(JsonSchema)]
    pub struct Webhook {
        id: Uuid,
    }

    /// A limit on usage. `visitor`, `user_id` and `email` are null for a limit of the whole Genie.
    #[derive(JsonSchema)]
    pub struct Limit {
        limit: LimitName,
        amount: i64,
        period: Period,
        unit: Unit,
        resets_at: Option<Timestamp>,
        visitor: Option<String>,
        user_id: Option<Uuid>,
        email: Option<Email>,
    }

    /// An email address that is blocked from a Genie.
    #[derive(JsonSchema)]
    pub struct Block {
        email: Option<Email>,
    }
}

/// Returns the unions `ListedEvent` and `WebhookEvent`, and their members. The records that those
/// refer to are added to `generator`.
pub fn schemas(generator: &mut SchemaGenerator) -> Map<String, Value> {
    let listed = Object::read(ListedEvent::json_schema(generator).as_value());
    let context = Object::of([("event_id", generator.subschema_for::<i64>().into())])
        .and(listed.clone().keeping(|name| ["agent_id", "actor_id"].contains(&name)));
    let posted = Object::of([("timestamp", generator.subschema_for::<Timestamp>().into())]);
    let types = EventType::json_schema(generator).remove("enum").unwrap_or_default();

    let mut schemas = Map::new();
    for (union, suffix, envelope, added_to_data) in [
        ("ListedEvent", "Event", listed, Object::default()),
        ("WebhookEvent", "Webhook", posted, context),
    ] {
        let mut members = Vec::new();
        for word in types.as_array().into_iter().flatten() {
            let (Ok(kind), Some(word)) = (EventType::deserialize(word), word.as_str()) else {
                continue;
            };
            let name = format!("{}{suffix}", AsUpperCamelCase(word));
            let data_name = format!("{name}Data");
            let own = [
                ("type", json!({ "type": "string", "const": word })),
                ("data", reference(&data_name)),
            ];
            schemas.insert(name.clone(), envelope.clone().and(Object::of(own)).schema().into());
            schemas.insert(
                data_name,
                data(kind, generator).and(added_to_data.clone()).schema().into(),
            );
            members.push((word.to_owned(), name));
        }
        schemas.insert(union.into(), tagged_union("type", members));
    }
    schemas
}

/// Builds OpenAPI's `webhooks` section. It has one entry, as one URL receives events of all types.
pub fn webhooks() -> Value {
    let post = json!({
        "operationId": "receiveEvent",
        "summary": "An event, posted to a URL from `create-webhook` and signed as per Standard Webhooks.",
        "security": [],
        "parameters": [
            header("webhook-id", "The same in each attempt, so that repeats can be dropped."),
            header("webhook-timestamp", "The time of this attempt, in seconds since 1970."),
            header("webhook-signature", "The signature, to verify with the webhook's `secret`."),
        ],
        "requestBody": { "required": true, "content": content(reference("WebhookEvent")) },
        "responses": {
            "2XX": { "description": "The event is delivered." },
            "410": { "description": "The webhook is disabled." },
            "default": { "description": "The attempt has failed." },
        },
    });
    json!({ "event": { "post": post } })
}
