//! Describes the API's single POST endpoint in OpenAPI, once for each path that serves it.

use std::cmp::Reverse;

use heck::ToLowerCamelCase;
use serde_json::{Map, Value, json};

use super::schemas::{self, Object, answer_name, reference, request_name};
use super::{content, failure, header, idempotency_key_header, user_id_header};
use crate::dispatch::catalogue::{CATALOGUE, Entry};
use crate::domain::error::Code;
use crate::http::endpoint::PATHS;
use crate::http::envelope::Framing;

pub fn document() -> Value {
    let mut schemas = schemas::answers(schemas::generator());
    schemas.extend(CATALOGUE.iter().map(|entry| (request_name(entry), request(entry))));
    let requests = CATALOGUE.iter().map(|entry| (entry.name.clone(), request_name(entry)));
    schemas.insert("Action".into(), schemas::tagged_union("action", requests.collect()));

    let paths =
        PATHS.map(|(path, framing)| (path, json!({ "post": post(path, framing, &schemas) })));
    let actions = CATALOGUE.iter().map(|entry| (entry.name.as_str(), action(entry)));
    super::document([("paths", Value::from_iter(paths)), ("x-actions", actions.collect())], schemas)
}

fn post(path: &str, framing: Framing, schemas: &Map<String, Value>) -> Value {
    let success = |status, description: &str| json!({ "description": description, "content": content(answers(status, framing, schemas)) });
    json!({
        "operationId": format!("call {path}").to_lower_camel_case(),
        "summary": "Performs the action that the body names.",
        "parameters": [
            idempotency_key_header(),
            user_id_header(),
            header("X-Agent-Access-Token", "For `redeem` and `request-code`, instead of `token`."),
        ],
        "requestBody": { "required": true, "content": content(reference("Action")) },
        "responses": {
            "200": success(200, "The action's answer."),
            "201": success(201, "The answer of an action that made something."),
            "4XX": failure("The call was refused. After a 429, see `Retry-After`."),
            "500": failure("The service or its database failed. Try again."),
        },
    })
}

/// Builds the schema of all answers that have this HTTP status. Generated clients take the first
/// schema that fits, so those that require the most fields come first. Otherwise the answer of
/// `spend` would be read as that of `check`, whose fields it includes.
fn answers(status: u16, framing: Framing, schemas: &Map<String, Value>) -> Value {
    let actions = CATALOGUE.iter().filter(|entry| entry.signature.statuses.contains(&status));
    let mut names: Vec<String> = actions.map(answer_name).collect();
    names.sort_by_cached_key(|name| Reverse(schemas.get(name).map(|it| strictness(it, schemas))));
    let answer = json!({ "anyOf": Value::from_iter(names.iter().map(|name| reference(name))) });
    match framing {
        Framing::Bare => answer,
        Framing::Enveloped => json!({
            "type": "object",
            "properties": { "success": { "type": "boolean", "const": true }, "data": answer },
            "required": ["success", "data"],
        }),
    }
}

/// Ranks an answer's `schema` by how much it requires: first by its fields that can't be null, then
/// by the fields that those require in turn, and last by all its fields. Nullable fields count
/// least, because openapi-generator's clients take a missing field for a null one.
fn strictness(schema: &Value, schemas: &Map<String, Value>) -> (usize, usize, usize) {
    let Object { properties, required } = Object::read(schema);
    let is_nullable = |field: &Value| {
        field.get("anyOf").is_some() || field.get("type").is_some_and(Value::is_array)
    };
    let fields =
        required.iter().filter_map(|name| properties.get(name)).filter(|field| !is_nullable(field));
    let targets = fields
        .clone()
        .filter_map(|field| schemas.get(field.get("$ref")?.as_str()?.rsplit('/').next()?));
    (
        fields.count(),
        targets.map(|target| Object::read(target).required.len()).sum(),
        required.len(),
    )
}

/// Builds an action's request schema, in which the field `action` comes before the parameters.
fn request(entry: &Entry) -> Value {
    let action = Object::of([("action", json!({ "type": "string", "const": entry.name }))]);
    let mut schema = schemas::request(action.and(schemas::parameters(entry)));
    let errors: Vec<&str> = entry.errors().into_iter().map(Code::name).collect();
    let (summary, answer, errors) = (&entry.summary, answer_name(entry), errors.join(", "));
    let description = format!("{summary}\n\nAnswer: `{answer}`. Errors: {errors}.");
    schema.insert("description".into(), description.into());
    schema.into()
}

/// Describes one API operation for our `x-actions` extension, pairing its request and response
/// schemas. Plain OpenAPI can't say that the response depends on a field of the request.
fn action(entry: &Entry) -> Value {
    json!({
        "description": entry.summary,
        "request": reference(&request_name(entry)),
        "answer": reference(&answer_name(entry)),
        "statuses": entry.signature.statuses,
        "errors": entry.errors(),
    })
}
