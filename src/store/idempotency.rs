//! The first success of each call that carried an `Idempotency-Key`.

use diesel::upsert::excluded;
use serde_json::Value;

use super::clock::unexpired;
use super::prelude::*;
use crate::domain::keyring::Sealed;

/// What makes two calls the same call.
#[derive(Clone)]
pub struct Repeatable {
    /// Of the key, and whose it is.
    pub scope: Digest,
    pub params: Digest,
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = idempotency_records)]
pub struct Record {
    pub params_digest: Digest,
    pub status: i32,
    pub answer_sealed: Sealed,
    /// Further fields of the answer, which only the statement that stored it knew.
    pub answer_rest: Option<Value>,
}

/// Waits for an overlapping call with the same key, on any instance, to finish.
pub async fn lock(conn: &Conn, call: &Repeatable) -> Result<Option<Record>> {
    let lock = sql("SELECT pg_advisory_xact_lock(hashtextextended(encode($1, 'hex'), 0))");
    let record = idempotency_records::table
        .find(&call.scope)
        .filter(unexpired(idempotency_records::expires_at.nullable()))
        .select(Record::as_select());
    Ok(try_join!(conn.execute(lock.bind(&call.scope)), conn.optional(record))?.1)
}

/// The first call may have been committed here and never acknowledged, and so not be on a
/// synchronous standby yet. A write makes the repeat wait for the standby as that call did.
pub async fn confirm(conn: &Conn, call: &Repeatable) -> Result<()> {
    let unchanged = idempotency_records::status.eq(idempotency_records::status);
    conn.execute(update(idempotency_records::table.find(&call.scope)).set(unchanged))
        .await
        .map(drop)
}

/// It replaces a record that has expired.
pub fn remember(tx: &mut Tx, call: &Repeatable, status: u16, answer: &[u8]) -> Result<()> {
    use idempotency_records as records;

    let record = insert_into(records::table).values((
        records::scope_digest.eq(&call.scope),
        records::params_digest.eq(&call.params),
        records::status.eq(i32::from(status)),
        records::answer_sealed.eq(tx.keyring.seal(answer)?),
        records::expires_at.eq(diesel::dsl::sql("now() + interval '24 hours'")),
    ));
    tx.write(record.on_conflict(records::scope_digest).do_update().set((
        records::params_digest.eq(excluded(records::params_digest)),
        records::status.eq(excluded(records::status)),
        records::answer_sealed.eq(excluded(records::answer_sealed)),
        records::answer_rest.eq(excluded(records::answer_rest)),
        records::expires_at.eq(excluded(records::expires_at)),
    )))
}
