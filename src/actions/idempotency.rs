//! `Idempotency-Key`: a repeat of a write gets its first success again, with no second effect.
//! The record is written in the write's own transaction, so neither exists without the other.

use anyhow::Context;
use serde::Serialize;
use serde_json::{Map, Value, json};
use uuid::Uuid;

use super::reply::Reply;
use crate::domain::caller::Caller;
use crate::domain::error::{Error, Result};
use crate::domain::keyring::Keyring;
use crate::domain::secret::{Digest, Secret};
use crate::store::idempotency::{Record, Repeatable};

const MAX_KEY_LENGTH: usize = 255;

pub struct IdempotencyKey<'a> {
    key: &'a str,
    params: Digest,
}

impl<'a> IdempotencyKey<'a> {
    pub fn new(key: &'a str, action: &impl Serialize) -> Result<Self> {
        // Without nulls, a call's digest stays the same when a later release adds a parameter.
        let mut params = serde_json::to_value(action)?;
        params
            .as_object_mut()
            .context("an action is an object")?
            .retain(|_, value| !value.is_null());
        params.sort_all_objects();
        Ok(Self { key, params: Digest::of(params.to_string()) })
    }

    /// A key belongs to its caller, and further to any `secret` that they showed and the profile that
    /// they are `signed_in` as. A visitor's key counts only with a secret, which keeps it from others'.
    pub fn repeatable(
        &self,
        caller: &Caller,
        secret: Option<&Secret>,
        signed_in: Option<Uuid>,
    ) -> Result<Option<Repeatable>> {
        if self.key.len() > MAX_KEY_LENGTH {
            return Err(Error::invalid(format!(
                "The `Idempotency-Key` header must be at most {MAX_KEY_LENGTH} characters long."
            )));
        }
        let is_visitor = matches!(caller, Caller::Visitor);
        let scope = json!([self.key, is_visitor, caller.id(), secret, signed_in]);
        let call = Repeatable { scope: Digest::of(scope.to_string()), params: self.params.clone() };
        Ok((!is_visitor || secret.is_some()).then_some(call))
    }
}

pub fn first_reply(record: Record, call: &Repeatable, keyring: &Keyring) -> Result<Reply> {
    if record.params_digest != call.params {
        return Err(Error::invalid_as(
            422,
            "This `Idempotency-Key` was used with other parameters. Use a new key for a new call.",
        ));
    }
    let mut json = keyring.open(&record.answer_sealed)?;
    if let Some(Value::Object(rest)) = record.answer_rest {
        let mut answer: Map<String, Value> = serde_json::from_slice(&json)?;
        answer.extend(rest);
        json = serde_json::to_vec(&answer)?;
    }
    Ok(Reply { status: record.status.try_into().context("a stored status is damaged")?, json })
}
