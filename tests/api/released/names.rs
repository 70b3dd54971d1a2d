//! Tests that every name in a released OpenAPI document is still in today's, as the code of a
//! generated client uses those names.

use std::collections::BTreeSet;
use std::fs;

use crate::support::*;

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Lists a document's paths, operations, headers, actions, schemas, fields and enum values.
fn names(document: &Value) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (path, item) in members(&document["paths"]).chain(members(&document["webhooks"])) {
        for (method, operation) in members(item) {
            let mut add = |part: String| names.insert(format!("{method} {path}: {part}"));
            add(format!("operation {}", operation["operationId"]));
            items(&operation["tags"]).for_each(|tag| _ = add(format!("tag {tag}")));
            items(&operation["parameters"])
                .for_each(|it| _ = add(format!("header {}", it["name"])));
            members(&operation["responses"])
                .for_each(|(status, _)| _ = add(format!("status {status}")));
        }
    }
    for (action, entry) in members(&document["x-actions"]) {
        names.insert(format!("action {action}: {} {}", entry["request"], entry["answer"]));
    }
    let schemes = members(&document["components"]["securitySchemes"]);
    names.extend(schemes.map(|(name, _)| format!("security scheme {name}")));
    for (name, schema) in members(&document["components"]["schemas"]) {
        add_schema(&mut names, document, &format!("schema {name}"), schema);
    }
    names
}

/// Adds `at`, and a name under it for each field and enum value of `schema`. References are
/// followed, so it makes no difference whether a field is described in place or in another schema.
fn add_schema(names: &mut BTreeSet<String>, document: &Value, at: &str, schema: &Value) {
    names.insert(at.to_owned());
    let values = items(&schema["enum"]).chain(schema.get("const")).filter(|value| !value.is_null());
    names.extend(values.map(|value| format!("{at} = {value}")));
    for (field, schema) in members(&schema["properties"]) {
        add_schema(names, document, &format!("{at}.{field}"), schema);
    }
    let target = schema["$ref"].as_str().map(|location| document.pointer(&location[1..]).unwrap());
    let parts = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|keyword| items(&schema[keyword]));
    for part in parts.chain(target).chain(schema.get("items")) {
        add_schema(names, document, at, part);
    }
}

#[test]
fn every_released_name_is_still_described() {
    let single = OpenApi::served_by(&App::start()).document;
    let per_action = PerActionApi::printed().document;
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/api/released/openapi");
    let files: Vec<_> = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    assert!(files.len() >= 3);

    for file in files {
        let released: Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        let today = if released["x-actions"].is_object() { &single } else { &per_action };
        let lost = &names(&released) - &names(today);
        assert!(lost.is_empty(), "{} had these names: {lost:#?}", file.display());
    }
}
