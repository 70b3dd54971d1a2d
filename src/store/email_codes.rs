//! The codes that prove an address to a link. Each address has one for each link: its newest.

use diesel::upsert::excluded;

use super::grants::has_token;
use super::prelude::*;
use crate::domain::email_code::{LASTS, MOST_TRIES};

pub fn save(
    tx: &mut Tx,
    grant: &Grant,
    email: &Email,
    code: &Digest,
    now: Timestamp,
) -> Result<()> {
    use email_codes as codes;

    let insert = insert_into(codes::table).values((
        codes::email.eq(email),
        codes::grant_id.eq(grant.id),
        codes::digest.eq(code),
        codes::tries.eq(0),
        codes::expires_at.eq(now.plus(LASTS)),
    ));
    tx.write(insert.on_conflict((codes::email, codes::grant_id)).do_update().set((
        codes::digest.eq(excluded(codes::digest)),
        codes::tries.eq(excluded(codes::tries)),
        codes::expires_at.eq(excluded(codes::expires_at)),
    )))
}

/// Counts a try, locks the code, and says whether this is it.
pub async fn attempt(conn: &Conn, token: &Digest, email: &Email, code: &Digest) -> Result<bool> {
    let grant = grants::table.filter(has_token(Some(token))).select(grants::id);
    let attempt = compose(
        "UPDATE email_codes AS codes SET tries = codes.tries + 1
         WHERE codes.email = {} AND codes.grant_id = ({}) AND codes.tries < {}
           AND unexpired(codes.expires_at)
         RETURNING codes.digest = {}",
        [value(email), Box::new(grant), value(MOST_TRIES), value(code)],
    );
    Ok(conn.optional(attempt.returning::<sql_types::Bool>()).await? == Some(true))
}

pub fn remove(tx: &mut Tx, grant: &Grant, email: &Email) -> Result<()> {
    tx.write(delete(email_codes::table.find((email, grant.id))))
}
