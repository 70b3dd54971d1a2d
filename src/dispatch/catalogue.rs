//! Describes each API action for the request parser and for OpenAPI, from its handler's types.

use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::actions::Context;
use crate::actions::admissions::ReadsAccess;
use crate::actions::reply::{Answer, Written};
use crate::db::Conn;
use crate::domain::allowance_params::GivenAllowance;
use crate::domain::caller::Audience;
use crate::domain::error::{Code, Result};
use crate::domain::paging::Paging;
use crate::store::Tx;

pub static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(super::entries);

pub struct Entry {
    pub name: String,
    pub summary: &'static str,
    pub audience: Audience,
    pub(super) own_errors: &'static [Code],
    pub signature: Signature,
}

pub struct Signature {
    params: fn(&mut SchemaGenerator) -> Schema,
    pub answer: fn(&mut SchemaGenerator) -> Schema,
    pub statuses: &'static [u16],
    pub is_write: bool,
    /// Parses an API call's parameters again to find the invalid one, which serde's error omits.
    pub fault: fn(&Value) -> Option<serde_path_to_error::Error<serde_json::Error>>,
}

impl Entry {
    /// Returns the JSON Schema of this API action's parameters, with every `$ref` inlined.
    pub fn params(&self) -> Schema {
        let settings =
            SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
        (self.signature.params)(&mut settings.into_generator())
    }

    pub fn errors(&self) -> Vec<Code> {
        use Code::*;
        let credential = [Unauthorized, InvalidKeyPrefix, KeyNotFound, InvalidToken];
        let any_call = [ValidationError, Forbidden, NotFound, RateLimitExceeded, InternalError];
        [self.own_errors, &credential, &any_call].concat()
    }
}

impl Signature {
    pub(super) fn call<P: DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&Context<'_>, &P) -> Result<A>,
    ) -> Self {
        Self::of::<P, A>()
    }

    pub(super) fn read<P: DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&Context<'_>, &Conn, &P) -> Result<A>,
    ) -> Self {
        Self::of::<P, A>()
    }

    pub(super) fn write<P: DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&Context<'_>, &mut Tx<'_>, &P) -> Result<A>,
    ) -> Self {
        Self::of::<P, Written<A>>()
    }

    pub(super) fn check<P: ReadsAccess + DeserializeOwned + JsonSchema, A: Answer>(
        _: impl AsyncFn(&Context<'_>, &P, P::Found) -> Result<A>,
    ) -> Self {
        Self::of::<P, A>()
    }

    fn of<P: DeserializeOwned + JsonSchema, A: Answer>() -> Self {
        Self {
            params: P::json_schema,
            answer: A::Body::json_schema,
            statuses: A::STATUSES,
            is_write: A::IS_WRITTEN,
            fault: |params| {
                let fault = serde_path_to_error::deserialize::<_, P>(params).err()?;
                // Serde's error doesn't name an invalid field inside a `#[serde(flatten)]` struct,
                // so the structs that we flatten are parsed on their own to get the field's name.
                let in_flattened = || {
                    let in_paging = serde_path_to_error::deserialize::<_, Paging>(params).err();
                    in_paging
                        .or(serde_path_to_error::deserialize::<_, GivenAllowance>(params).err())
                };
                let is_named = fault.path().iter().next().is_some();
                if is_named { Some(fault) } else { in_flattened().or(Some(fault)) }
            },
        }
    }
}
