//! Derives the names and types of each API operation's parameters from its JSON Schema.

use std::ops::RangeInclusive;

use heck::{ToLowerCamelCase, ToSnakeCase};
use serde_json::Value;

use crate::dispatch::catalogue::Entry;
use crate::domain::user_id::UserIds;

pub struct Field {
    pub name: String,
    pub spellings: Vec<String>,
    /// The HTTP header in which a client may send this API parameter, instead of in the body.
    pub header: Option<String>,
    pub kind: Kind,
    pub required: bool,
    /// Whether sending null for this API parameter clears its stored value, or counts as omitted.
    pub null_clears: bool,
    /// Whether an empty value is refused, because it could mean either keeping or clearing a limit.
    pub refuses_blank: bool,
    /// Whether an empty value is refused, because omitting the parameter asks for something else,
    /// which a caller whose variable happens to be empty doesn't want.
    pub needs_value: bool,
    pub is_nullable: bool,
}

pub enum Kind {
    Text,
    /// A request parameter that is a case-insensitive keyword. It is converted to lower case.
    Word,
    OneOf(Vec<String>),
    Uuid,
    UserId(UserIds),
    Integer,
    Boolean,
    Expiry,
    List(Box<Kind>, RangeInclusive<usize>),
    Object(Vec<Field>),
}

pub fn of(entry: &Entry, user_ids: UserIds) -> Vec<Field> {
    of_object(entry.params().as_value(), user_ids)
}

fn of_object(schema: &Value, user_ids: UserIds) -> Vec<Field> {
    let required = words(schema, "required");
    let properties = schema.get("properties").and_then(Value::as_object);
    let field = |(name, schema): (&String, &Value)| Field {
        name: name.clone(),
        spellings: [name.clone()]
            .into_iter()
            .chain(words(schema, "x-alias"))
            .flat_map(|name| [name.to_snake_case(), name.to_lower_camel_case()])
            .collect(),
        header: words(schema, "x-header").pop(),
        kind: kind(schema, user_ids),
        required: required.contains(name),
        needs_value: schema.get("x-needs-value").is_some(),
        is_nullable: words(schema, "type").iter().any(|name| name == "null"),
        null_clears: schema.get("x-null-clears").is_some(),
        refuses_blank: schema.get("x-null-clears").is_some()
            && schema.get("x-blank-is-absent").is_none(),
    };
    properties.into_iter().flatten().map(field).collect()
}

fn kind(schema: &Value, user_ids: UserIds) -> Kind {
    let types = words(schema, "type");
    let is = |name: &str| types.iter().any(|one| one == name);
    let count = |key: &str| {
        schema.get(key).and_then(Value::as_u64).and_then(|count| usize::try_from(count).ok())
    };
    match (schema.get("format").and_then(Value::as_str), schema.get("items")) {
        (_, Some(items)) => Kind::List(
            Box::new(kind(items, user_ids)),
            count("minItems").unwrap_or(0)..=count("maxItems").unwrap_or(usize::MAX),
        ),
        (Some("uuid"), _) => Kind::Uuid,
        (Some("date-time"), _) => Kind::Expiry,
        _ if schema.get("x-user-id").is_some() => Kind::UserId(user_ids),
        _ if schema.get("enum").is_some() => Kind::OneOf(words(schema, "enum")),
        _ if is("integer") => Kind::Integer,
        _ if is("boolean") => Kind::Boolean,
        _ if is("object") => Kind::Object(of_object(schema, user_ids)),
        _ => Kind::Text,
    }
}

/// Returns the strings under a JSON Schema keyword, whose value may be one string or an array.
fn words(schema: &Value, keyword: &str) -> Vec<String> {
    let values = match schema.get(keyword) {
        Some(Value::Array(values)) => values.as_slice(),
        Some(value) => std::slice::from_ref(value),
        None => &[],
    };
    values.iter().filter_map(Value::as_str).map(str::to_owned).collect()
}
