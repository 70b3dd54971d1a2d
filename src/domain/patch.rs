use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize};

use super::numbers::{Amount, Between};

/// A field of an API request that updates a record: omitting it keeps the stored value, and null
/// clears that value. A struct field of this type needs `#[serde(default)]`.
#[derive(Clone, Debug, Default, Serialize)]
pub enum Patch<T> {
    #[default]
    Keep,
    Clear,
    Set(T),
}

impl<T> Patch<T> {
    pub fn is_keep(&self) -> bool {
        matches!(self, Self::Keep)
    }

    /// Returns `None` if the request omitted this field, `Some(None)` for null, or else its value.
    pub fn given(&self) -> Option<Option<&T>> {
        (!self.is_keep()).then(|| self.applied_to(None, |value| value))
    }

    /// Returns the value to store: `stored` if the request omitted this field, or else the new one.
    pub fn applied_to<'a, U>(
        &'a self,
        stored: Option<U>,
        convert: impl FnOnce(&'a T) -> U,
    ) -> Option<U> {
        match self {
            Self::Keep => stored,
            Self::Clear => None,
            Self::Set(value) => Some(convert(value)),
        }
    }
}

impl<const MAX: i32> Patch<Between<0, MAX>> {
    /// Applies this update to a `stored` numeric limit. A JSON null gives 0, which means no limit.
    pub fn limit_after(&self, stored: i32) -> i32 {
        self.applied_to(Some(stored), |limit| limit.get()).unwrap_or(0)
    }
}

impl Patch<Amount<0>> {
    /// Applies this update to a `stored` limit on spending. A JSON null gives 0, which is no limit.
    pub fn limit_after(&self, stored: i64) -> i64 {
        self.applied_to(Some(stored), |limit| limit.get()).unwrap_or(0)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Patch<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map_or(Self::Clear, Self::Set))
    }
}

impl<T: JsonSchema> JsonSchema for Patch<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Patch{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = generator.subschema_for::<Option<T>>();
        schema.insert("x-null-clears".into(), true.into());
        schema
    }
}
