//! Stores the latest code mailed to verify a visitor's email, for each address and share link.

use email_codes as codes;

use super::prelude::*;
use crate::domain::email_code::{LASTS, MOST_TRIES};

pub fn save(tx: &mut Tx, grant: &Grant, email: &Email, code: &Digest) -> Result<()> {
    let key = (codes::email.eq(email), codes::grant_id.eq(grant.id));
    let fresh = (
        codes::digest.eq(code),
        codes::tries.eq(0),
        codes::expires_at.eq(from_now(LASTS.as_secs_f64())),
    );
    let insert = insert_into(codes::table).values((key, fresh));
    tx.write(insert.on_conflict((codes::email, codes::grant_id)).do_update().set(fresh))
}

/// Checks `code` against the one mailed to verify `email` for a share link, and counts the attempt.
pub async fn attempt(conn: &Conn, token: &Digest, email: &Email, code: &Digest) -> Result<bool> {
    let grant = grants::table.filter(grants::token_digest.eq(unaliased(token))).select(grants::id);
    let stored = codes::table
        .filter(codes::email.eq(email).and(codes::grant_id.nullable().eq(grant.single_value())))
        .filter(codes::tries.lt(MOST_TRIES).and(unexpired(codes::expires_at.nullable())));
    let attempt = update(stored).set(codes::tries.eq(codes::tries + 1));
    Ok(conn.optional(attempt.returning(codes::digest.eq(code))).await? == Some(true))
}

pub fn remove(tx: &mut Tx, grant: &Grant, email: &Email) -> Result<()> {
    tx.write(delete(codes::table.find((email, grant.id))))
}
