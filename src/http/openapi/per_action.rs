//! Describes each action as an OpenAPI operation of its own, at its alias `/genie-access/<action>`,
//! so that a generated client has one typed method for each action.

use std::collections::BTreeMap;

use heck::{AsUpperCamelCase, ToLowerCamelCase};
use serde_json::{Map, Value, json};
use strum::{EnumMessage, IntoEnumIterator};

use super::examples::{self, Example, Tag};
use super::schemas::{self, answer_name, reference, request_name};
use super::{events, failure, idempotency_key_header, user_id_header};
use crate::dispatch::catalogue::{CATALOGUE, Entry};
use crate::domain::caller::{Audience, Caller};

pub fn document() -> Value {
    let mut generator = schemas::generator();
    let events = events::schemas(&mut generator);
    let mut schemas = schemas::answers(generator);
    schemas.extend(events);

    let (examples, mut paths) = (examples::all(), Map::new());
    for entry in CATALOGUE.iter() {
        let mut parameters = schemas::parameters(entry);
        for (field, schema) in &mut parameters.properties {
            let name = format!("{}{}", AsUpperCamelCase(&entry.name), AsUpperCamelCase(field));
            name_enum(schema, name, &mut schemas);
            narrow_to_integer(schema);
        }
        let example = examples.iter().find(|example| example.action == entry.name);
        let post = operation(entry, !parameters.required.is_empty(), example);
        paths.insert(format!("/genie-access/{}", entry.name), json!({ "post": post }));
        schemas.insert(request_name(entry), schemas::request(parameters).into());
    }
    let tags =
        Tag::iter().map(|tag| json!({ "name": tag, "description": tag.get_documentation() }));
    let sections =
        [("tags", tags.collect()), ("paths", paths.into()), ("webhooks", events::webhooks())];
    super::document(sections, schemas)
}

fn operation(entry: &Entry, needs_body: bool, example: Option<&Example>) -> Value {
    let body = |name: String, example: Option<&Value>| json!({ "application/json": { "schema": reference(&name), "example": example } });
    let answer = body(answer_name(entry), example.map(|example| &example.answer));
    let successes = entry.signature.statuses.iter().map(|status| {
        let description = if *status == 201 { "Created." } else { "Done." };
        (status.to_string(), json!({ "description": description, "content": answer }))
    });
    let headers = [entry.signature.is_write.then(idempotency_key_header), Some(user_id_header())];
    let mut operation = json!({
        "operationId": entry.name.to_lower_camel_case(),
        "tags": Value::from_iter(example.map(|example| json!(example.tag))),
        "summary": entry.summary,
        "parameters": Value::from_iter(headers.into_iter().flatten()),
        "requestBody": {
            "required": needs_body,
            "content": body(request_name(entry), example.map(|example| &example.request)),
        },
        "responses": Value::from_iter(successes.chain(failures(entry))),
    });
    let needs_credential = Caller::Visitor.must_be_in(entry.audience).is_err();
    if let Some(operation) = operation.as_object_mut().filter(|_| needs_credential) {
        // The header `X-API-Key` takes only a profile's key, never the service key.
        let api_key = (entry.audience != Audience::Service).then(|| json!({ "apiKey": [] }));
        let schemes = [json!({ "bearer": [] })].into_iter().chain(api_key);
        operation.insert("security".into(), schemes.collect());
    }
    operation
}

/// Describes an action's error responses by their HTTP status, each with its possible codes.
fn failures(entry: &Entry) -> impl Iterator<Item = (String, Value)> {
    let mut codes = BTreeMap::<_, Vec<_>>::new();
    for code in entry.errors() {
        codes.entry(code.status().to_string()).or_default().push(format!("`{}`", code.name()));
    }
    let other = "`VALIDATION_ERROR`, for a body that is too slow (408) or too large (413), or an \
                 `Idempotency-Key` that was used with other parameters (422).";
    let by_status = codes.into_iter().map(|(status, codes)| (status, codes.join(", ") + "."));
    by_status.chain([("4XX".into(), other.into())]).map(|(status, text)| (status, failure(&text)))
}

/// Replaces an enum in a parameter's `schema` with a reference to the one of `schemas` that has the
/// same values, which is added as `name` if there is none. A generated client then has one type for
/// a value that it both sends and receives, instead of a new type for each use.
fn name_enum(schema: &mut Value, name: String, schemas: &mut Map<String, Value>) {
    if let Some(items) = schema.get_mut("items") {
        return name_enum(items, name, schemas);
    }
    let Some(keywords) = schema.as_object_mut() else { return };
    let Some(Value::Array(values)) = keywords.shift_remove("enum") else { return };
    let words: Value = values.iter().filter(|value| !value.is_null()).cloned().collect();
    let known = schemas.iter().find(|(_, known)| known.get("enum") == Some(&words));
    let name = known.map_or(name, |(known, _)| known.clone());
    schemas.entry(&name).or_insert(json!({ "type": "string", "enum": words }));

    keywords.shift_remove("type");
    if values.contains(&Value::Null) {
        keywords.insert("anyOf".into(), json!([reference(&name), { "type": "null" }]));
    } else {
        keywords.insert("$ref".into(), schemas::location(&name).into());
    }
}

/// Describes a parameter that may be an integer or its digits, such as a share link's id, as only
/// an integer. Answers give integers, and some generators make callers wrap each one in a union.
fn narrow_to_integer(schema: &mut Value) {
    let Some(keywords) = schema.as_object_mut() else { return };
    let Some(Value::Array(types)) = keywords.get_mut("type") else { return };
    if types.contains(&json!("integer")) && types.contains(&json!("string")) {
        types.retain(|name| name != "string");
        keywords.shift_remove("pattern");
        keywords.insert("format".into(), "int64".into());
    }
}
