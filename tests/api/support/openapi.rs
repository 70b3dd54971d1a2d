//! Validates requests and answers against the OpenAPI document that the service serves, or
//! against the one that `genie-access openapi --per-action` prints.

use std::collections::BTreeMap;

use jsonschema::Validator;
use serde_json::{Value, json};

use super::app::binary;
use super::{App, rows};

pub struct OpenApi {
    pub document: Value,
    actions: BTreeMap<String, Schemas>,
    failure: Validator,
}

struct Schemas {
    request: Validator,
    answer: Validator,
}

impl OpenApi {
    #[track_caller]
    pub fn served_by(app: &App) -> Self {
        let document = app.visitor().get("/openapi.json").ok();
        let compile = |schema: &Value| validator(&document, schema);
        let schemas = |(name, action): (&String, &Value)| {
            let (request, answer) = (compile(&action["request"]), compile(&action["answer"]));
            (name.clone(), Schemas { request, answer })
        };
        let actions = document["x-actions"].as_object().unwrap().iter().map(schemas).collect();
        let failure = compile(&json!({"$ref": "#/components/schemas/Failure"}));
        Self { document, actions, failure }
    }

    pub fn action_names(&self) -> impl Iterator<Item = &str> {
        self.actions.keys().map(String::as_str)
    }

    pub fn validator(&self, schema: &Value) -> Validator {
        validator(&self.document, schema)
    }

    pub fn request_breaches(&self, action: &str, body: &Value) -> Vec<String> {
        breaches(&self.actions[action].request, action, body)
    }

    /// Lists the ways in which an answer, successful or not, breaks the action's OpenAPI
    /// description.
    pub fn answer_breaches(&self, action: &str, status: u16, body: &Value) -> Vec<String> {
        let (schema, list, item) = if status < 400 {
            (&self.actions[action].answer, "statuses", json!(status))
        } else {
            (&self.failure, "errors", body["error"]["code"].clone())
        };
        let mut found = breaches(schema, action, body);
        if !rows(&self.document["x-actions"][action][list]).contains(&item) {
            found.push(format!("{action}: {item} is not among its {list}"));
        }
        found
    }
}

pub struct PerActionApi {
    pub document: Value,
}

impl PerActionApi {
    pub fn printed() -> Self {
        let printed = binary().args(["openapi", "--per-action"]).output().unwrap();
        Self { document: serde_json::from_slice(&printed.stdout).unwrap() }
    }

    pub fn operation(&self, action: &str) -> &Value {
        &self.document["paths"][format!("/genie-access/{action}")]["post"]
    }

    /// Lists the ways in which `value` breaks the schema of `body`, which is a request body or a
    /// response in this document.
    pub fn breaches(&self, action: &str, body: &Value, value: &Value) -> Vec<String> {
        let schema = &body["content"]["application/json"]["schema"];
        assert!(schema.is_object(), "{action} has no schema for {value}");
        breaches(&validator(&self.document, schema), action, value)
    }

    /// Asserts that each of `events` fits the member of the schema `union` that its `type` selects,
    /// and has no field that this member leaves out.
    #[track_caller]
    pub fn assert_typed(&self, union: &str, events: &[Value]) {
        let mut closed = self.document.clone();
        let schemas = closed["components"]["schemas"].as_object_mut().unwrap();
        for schema in schemas.values_mut().filter(|schema| schema["properties"].is_object()) {
            schema["additionalProperties"] = json!(false);
        }
        let members = schemas[union]["discriminator"]["mapping"].as_object().unwrap().clone();
        let mut found = Vec::new();
        for (kind, member) in &members {
            let schema = validator(&closed, &json!({"$ref": member}));
            let events = events.iter().filter(|event| event["type"] == *kind);
            found.extend(events.flat_map(|event| breaches(&schema, kind, event)));
        }
        assert!(found.is_empty(), "src/http/openapi/events.rs is wrong:\n{}", found.join("\n"));
        let whole = validator(&closed, &json!({"$ref": format!("#/components/schemas/{union}")}));
        assert_eq!(events.iter().find(|event| !whole.is_valid(event)), None);
    }
}

/// Compiles `schema`, whose references lead to the components of the OpenAPI `document`.
fn validator(document: &Value, schema: &Value) -> Validator {
    let mut schema = schema.clone();
    schema["components"] = document["components"].clone();
    jsonschema::draft202012::options().should_validate_formats(true).build(&schema).unwrap()
}

fn breaches(schema: &Validator, action: &str, value: &Value) -> Vec<String> {
    schema
        .iter_errors(value)
        .map(|error| format!("{action}: at `{}`, {error}", error.instance_path()))
        .collect()
}
