//! Tests the `import` API action, which takes over rows that another service exported.

mod links;
mod neighbours;
mod people;
mod repeating;
mod requests;
mod script;

pub use script::HostedApi;

use crate::support::*;

const MADE: &str = "2024-01-01T00:00:00Z";

pub fn new_token() -> String {
    [new_id(), new_id()].concat().replace('-', "")
}

fn with(mut row: Value, changes: Value) -> Value {
    row.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    row
}

/// Returns a row as the hosted API's `list` gives it, with a new token, overridden by `changes`.
pub fn link_row(changes: Value) -> Value {
    let row = json!({
        "id": 1, "agent_id": "agent-uuid", "max_uses": 10, "use_count": 3, "expires_at": null,
        "last_used_at": "2024-06-01T00:00:00Z", "granted_by": "owner-uuid", "created_at": MADE,
        "label": "ab12cd", "token": new_token(),
    });
    with(row, changes)
}

fn expired_row(id: i64) -> Value {
    let mut row = link_row(json!({"id": id, "expires_at": PAST}));
    row.as_object_mut().unwrap().remove("token");
    row
}

/// Returns a row as the hosted API's `all` gives it.
pub fn user_row(id: &str, email: &str) -> Value {
    json!({
        "agent_id": "agent-uuid", "user_id": id, "granted_by": "owner-uuid", "expires_at": null,
        "created_at": MADE,
        "profile": {"id": id, "full_name": "Jane Doe", "email": email, "avatar_url": null},
    })
}

/// Returns a pending request as the hosted API's `requests` gives it.
pub fn request_row(email: &str) -> Value {
    json!({
        "id": new_id(), "agent_id": "agent-uuid", "email": email, "requested_at": MADE,
        "resolved_at": null, "solution": null, "created_at": MADE,
    })
}

/// Returns `count` new rows of each kind, as the parameters of `import`.
pub fn many_rows(count: usize) -> Value {
    let each = |row: fn() -> Value| (0..count).map(|_| row()).collect::<Value>();
    json!({
        "grants": each(|| link_row(json!({}))),
        "users": each(|| user_row(&new_id(), &new_address())),
        "requests": each(|| request_row(&new_address())),
    })
}

fn import(app: &App, genie: &Genie, rows: &Value) -> Reply {
    app.service().call("import", with(rows.clone(), json!({"id": genie.id})))
}

/// Returns the answer of an import that added these numbers of grants, users and requests.
fn outcome([grants, users, requests]: [usize; 3], skipped: &[(&str, &str)]) -> Value {
    let skipped = skipped.iter().map(|(row, reason)| json!({"row": row, "reason": reason}));
    json!({
        "imported": {"grants": grants, "users": users, "requests": requests},
        "skipped": skipped.collect::<Value>(),
    })
}

/// Returns a Genie's rows as the parameters of `import`.
fn export(genie: &Genie) -> Value {
    json!({"grants": genie.grants(), "users": genie.users(), "requests": genie.requests()})
}

fn events(genie: &Genie) -> Vec<Value> {
    rows(&genie.call("events", json!({})).ok()["events"])
}

fn as_user(app: &App, id: &str) -> Client {
    app.service().header("x-user-id", id)
}
