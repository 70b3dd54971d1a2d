//! Builds the parts of OpenAPI's `components.schemas` that both of the API's descriptions share.

use heck::AsUpperCamelCase;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::dispatch::catalogue::{CATALOGUE, Entry};
use crate::domain::error::ErrorBody;
use crate::records::AccessRequest;

const ROOT: &str = "/components/schemas";

/// The fields of a JSON object's schema.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Object {
    pub properties: Map<String, Value>,
    pub required: Vec<String>,
}

impl Object {
    /// Makes an object that requires each of `fields`, which are pairs of a name and a schema.
    pub fn of<const N: usize>(fields: [(&str, Value); N]) -> Self {
        let properties = Map::from_iter(fields.map(|(name, schema)| (name.to_owned(), schema)));
        Self { required: properties.keys().cloned().collect(), properties }
    }

    pub fn read(schema: &Value) -> Self {
        Self::deserialize(schema).unwrap_or_default()
    }

    /// Adds the fields of `other`, each of which replaces any field of the same name.
    pub fn and(mut self, other: Self) -> Self {
        self.required.retain(|name| !other.properties.contains_key(name));
        self.required.extend(other.required);
        self.properties.extend(other.properties);
        self
    }

    pub fn keeping(mut self, is_kept: impl Fn(&str) -> bool) -> Self {
        self.properties.retain(|name, _| is_kept(name));
        self.required.retain(|name| is_kept(name));
        self
    }

    pub fn schema(self) -> Schema {
        json_schema!({ "type": "object", "properties": self.properties, "required": self.required })
    }
}

pub fn request_name(entry: &Entry) -> String {
    format!("{}Request", AsUpperCamelCase(&entry.name))
}

pub fn answer_name(entry: &Entry) -> String {
    format!("{}Answer", AsUpperCamelCase(&entry.name))
}

pub fn location(name: &str) -> String {
    format!("#{ROOT}/{name}")
}

pub fn reference(name: &str) -> Value {
    json!({ "$ref": location(name) })
}

/// Builds a union whose field `tag` tells its members apart. Each member is a pair of that field's
/// value and the name of a schema.
pub fn tagged_union(tag: &str, members: Vec<(String, String)>) -> Value {
    let one_of: Value = members.iter().map(|(_, name)| reference(name)).collect();
    let mapping: Value = members.iter().map(|(value, name)| (value, location(name))).collect();
    json!({ "oneOf": one_of, "discriminator": { "propertyName": tag, "mapping": mapping } })
}

/// Returns a generator of the schemas of what the API sends.
pub fn generator() -> SchemaGenerator {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = ROOT.into());
    settings.for_serialize().into_generator()
}

/// Returns the schemas of every action's answer and of an error, with those that they refer to and
/// those that `generator` already holds.
pub fn answers(mut generator: SchemaGenerator) -> Map<String, Value> {
    let answer = |entry| (answer_name(entry), (entry.signature.answer)(&mut generator).into());
    let mut schemas: Map<String, Value> = CATALOGUE.iter().map(answer).collect();
    generator.subschema_for::<ErrorBody>();
    let request = Object::read(AccessRequest::json_schema(&mut generator).as_value());
    let base = generator.subschema_for::<AccessRequest>();
    schemas.extend(generator.take_definitions(true));

    // Releases have called a listed request both `AccessRequest` and `ListedRequest`. Clients that
    // were generated from either keep working, because the latter extends the former.
    if let Some(listed) = schemas.get_mut("ListedRequest") {
        let added = Object::read(listed).keeping(|name| !request.properties.contains_key(name));
        *listed = json!({ "allOf": [base, added.schema()] });
    }
    schemas
}

/// Returns an action's parameters. They are in the canonical form, at the top level, although the
/// API also accepts other forms, such as nesting them under `data`.
pub fn parameters(entry: &Entry) -> Object {
    let mut parameters = Object::read(entry.params().as_value());
    let admin_mode = json!({
        "type": "boolean",
        "description": "Lets a profile with an `internal_` role manage any Genie.",
    });
    parameters.properties.insert("adminMode".into(), admin_mode);
    parameters
}

/// Builds the schema of a request, which may have no other fields than `fields`.
pub fn request(fields: Object) -> Schema {
    let mut schema = fields.schema();
    schema.insert("additionalProperties".into(), false.into());
    schema
}
