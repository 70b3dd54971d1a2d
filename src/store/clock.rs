//! The database's clock, which alone judges expiry, and its sequences.

use diesel::sql_types::{Array, BigInt, Nullable, Timestamptz};

use super::prelude::*;
use crate::rules::roster::Drawn;

diesel::define_sql_function!(fn clock_timestamp() -> Timestamptz);

diesel::define_sql_function! {
    /// Null, or later than this statement's start. Its `OR` keeps a plan off the index that pruning
    /// uses, which holds every owner's rows.
    fn unexpired(expires_at: Nullable<Timestamptz>) -> Bool;
}

pub async fn now(conn: &Conn) -> Result<Timestamp> {
    conn.one(select(clock_timestamp())).await
}

/// Comes after the locks, so that the time and the ids are later than those of earlier writes.
pub async fn draw(conn: &Conn, new_grants: usize) -> Result<Drawn> {
    let draw = sql("SELECT clock_timestamp(), nextval('admissions_id_seq'),
                           ARRAY (SELECT nextval('agent_access_grants_id_seq') FROM generate_series(1, $1))")
    .bind(i32::try_from(new_grants).unwrap_or(0));
    let (now, admission_id, grant_ids) =
        conn.one(draw.returning::<(Timestamptz, BigInt, Array<BigInt>)>()).await?;
    Ok(Drawn { now, admission_id, grant_ids })
}
