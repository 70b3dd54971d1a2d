//! The API's two OpenAPI 3.1 descriptions, generated from the Rust types of its requests and
//! responses. One describes the single endpoint, and the other has an operation for each action.

mod events;
mod examples;
mod per_action;
mod schemas;
mod single_endpoint;

use std::sync::LazyLock;

use actix_web::HttpResponse;
use actix_web::http::header::ContentType;
use serde_json::{Map, Value, json};

pub use per_action::document as per_action;
pub use single_endpoint::document as single_endpoint;

pub async fn serve() -> HttpResponse {
    static TEXT: LazyLock<String> = LazyLock::new(|| single_endpoint().to_string());
    HttpResponse::Ok().insert_header(ContentType::json()).body(TEXT.as_str())
}

/// Builds an OpenAPI document from its `schemas` and its own top-level `sections`, such as `paths`.
fn document<const N: usize>(sections: [(&str, Value); N], schemas: Map<String, Value>) -> Value {
    let info = json!({
        "title": "Genie Access",
        "version": env!("CARGO_PKG_VERSION"),
        "description": env!("CARGO_PKG_DESCRIPTION"),
        // Linters ask for a license, and `NOASSERTION` is SPDX's word for one that isn't stated.
        "license": { "name": "Not stated", "identifier": "NOASSERTION" },
    });
    let components = json!({
        "schemas": schemas,
        "securitySchemes": {
            "bearer": { "type": "http", "scheme": "bearer", "description": "An API key, a session token or the service key." },
            "apiKey": { "type": "apiKey", "in": "header", "name": "X-API-Key" },
        },
    });
    let head = [
        ("openapi", json!("3.1.0")),
        ("info", info),
        ("servers", json!([{ "url": "/" }])),
        // In OpenAPI, the empty `{}` requirement means that a call may have no credential.
        ("security", json!([{ "bearer": [] }, { "apiKey": [] }, {}])),
    ];
    head.into_iter().chain(sections).chain([("components", components)]).collect()
}

fn idempotency_key_header() -> Value {
    header("Idempotency-Key", "For 24 hours, a repeat of a write gets its first success.")
}

fn user_id_header() -> Value {
    header("x-user-id", "With the service key, the profile to act as.")
}

fn header(name: &str, description: &str) -> Value {
    json!({ "name": name, "in": "header", "description": description, "schema": { "type": "string" } })
}

fn content(schema: Value) -> Value {
    json!({ "application/json": { "schema": schema } })
}

fn failure(description: &str) -> Value {
    json!({ "description": description, "content": content(schemas::reference("Failure")) })
}
