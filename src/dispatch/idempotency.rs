//! `Idempotency-Key`: a repeat of a write gets its first success again, with no second effect.
//! The record is written in the write's own transaction, so neither exists without the other.

use anyhow::Context;
use serde_json::json;

use super::Action;
use super::reply::Reply;
use crate::access::Tx;
use crate::actions::admissions::Redeem;
use crate::db::prelude::*;
use crate::domain::caller::Caller;
use crate::domain::error::{Error, Result};
use crate::domain::keyring::Sealed;
use crate::domain::secret::Digest;

const MAX_KEY_LENGTH: usize = 255;

pub struct Repeatable<'a> {
    scope: Digest,
    params: Digest,
    redeem: Option<&'a Redeem>,
}

#[derive(QueryableByName)]
#[diesel(table_name = idempotency_records)]
struct Record {
    params_digest: Vec<u8>,
    status: i32,
    answer_sealed: Sealed,
}

impl<'a> Repeatable<'a> {
    /// `None` for a visitor without a token, as nothing would keep their keys from another's.
    pub fn new(key: &str, action: &'a Action, caller: &Caller) -> Result<Option<Self>> {
        if key.len() > MAX_KEY_LENGTH {
            return Err(Error::invalid(format!(
                "The `Idempotency-Key` header must be at most {MAX_KEY_LENGTH} characters long."
            )));
        }
        let redeem = if let Action::Redeem(redeem) = action { Some(redeem) } else { None };
        let token = redeem.and_then(Redeem::token);
        let is_visitor = matches!(caller, Caller::Visitor);
        if is_visitor && token.is_none() {
            return Ok(None);
        }
        // A profile's API key must not be handed the pass of that profile signed in.
        let signed_in = redeem.and(caller.signed_in());
        let scope = json!([key, is_visitor, caller.id(), token, signed_in]);

        // Without nulls, a call's digest stays the same when a later release adds a parameter.
        let mut params = serde_json::to_value(action)?;
        params
            .as_object_mut()
            .context("an action is an object")?
            .retain(|_, value| !value.is_null());
        params.sort_all_objects();
        Ok(Some(Self {
            scope: Digest::of(scope.to_string()),
            params: Digest::of(params.to_string()),
            redeem,
        }))
    }

    /// Waits for an overlapping call with the same key, on any instance, to finish.
    pub async fn first_success(&self, tx: &mut Tx<'_>) -> Result<Option<Reply>> {
        let lock = sql("SELECT pg_advisory_xact_lock(hashtextextended(encode($1, 'hex'), 0))");
        lock.bind(&self.scope).execute(tx.conn).await?;
        // A write, so that the repeat waits for a synchronous standby as the first call did. That
        // call may have been committed here and never acknowledged, and so not yet be there.
        let find = sql("UPDATE idempotency_records SET status = status
                        WHERE scope_digest = $1 AND live(expires_at) RETURNING *");
        let Some(record) = find.bind(&self.scope).get_result::<Record>(tx.conn).await.optional()?
        else {
            return Ok(None);
        };
        if record.params_digest != self.params.as_bytes() {
            return Err(Error::invalid_as(
                422,
                "This `Idempotency-Key` was used with other parameters. Use a new key for \
                 a new call.",
            ));
        }
        let json = tx.keyring.open(&record.answer_sealed)?;
        if let Some(redeem) = self.redeem {
            redeem.confirm(tx, &json).await?;
        }
        Ok(Some(Reply {
            status: record.status.try_into().context("a stored status is damaged")?,
            json,
        }))
    }

    pub async fn remember(&self, tx: &mut Tx<'_>, reply: &Reply) -> Result<()> {
        sql("INSERT INTO idempotency_records (scope_digest, params_digest, status, answer_sealed, expires_at)
             VALUES ($1, $2, $3, $4, now() + interval '24 hours')
             ON CONFLICT (scope_digest) DO UPDATE
             SET (params_digest, status, answer_sealed, expires_at)
               = ($2, $3, $4, excluded.expires_at)")
        .bind(&self.scope)
        .bind(&self.params)
        .bind(i32::from(reply.status))
        .bind(tx.keyring.seal(&reply.json)?)
        .execute(tx.conn)
        .await?;
        Ok(())
    }
}
