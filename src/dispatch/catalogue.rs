//! What is known about each action without running it, taken from its function's types.

use std::sync::LazyLock;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::reply::Answer;
use crate::access::{Context, Tx};
use crate::domain::caller::Audience;
use crate::domain::error::Result;

pub static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(super::entries);

pub struct Entry {
    pub name: String,
    pub audience: Audience,
    pub signature: Signature,
}

pub struct Signature {
    pub params: fn(&mut SchemaGenerator) -> Schema,
    /// Says which parameter is wrong. Serde loses that when it reads a tagged enum.
    pub fault: fn(&Value) -> Option<serde_path_to_error::Error<serde_json::Error>>,
}

impl Signature {
    pub(super) fn read<P: DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
    ) -> Self {
        Self::of::<P>()
    }

    pub(super) fn write<P: DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&mut Tx<'_>, &P) -> Result<A>,
    ) -> Self {
        Self::of::<P>()
    }

    fn of<P: DeserializeOwned + JsonSchema>() -> Self {
        Self {
            params: P::json_schema,
            fault: |params| serde_path_to_error::deserialize::<_, P>(params).err(),
        }
    }
}
