//! Stores the one-time sign-in codes that are emailed to users, and the sessions that they start.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;
use crate::domain::secret::{SESSION_PREFIX, Secret, random_hex};

pub const CODE_LASTS: Duration = Duration::from_secs(15 * 60);
const SESSION_LASTS: Duration = Duration::from_secs(7 * 86_400);

#[derive(Serialize, JsonSchema)]
pub struct Session {
    /// The session's secret, which the signed-in user sends as a bearer token in API calls.
    pub token: Secret,
    expires_at: Timestamp,
}

pub fn new_code(tx: &mut Tx, user: Uuid, mailed_to: &Email) -> Result<Secret> {
    let code = Secret::generate();
    tx.write(insert_into(sign_in_codes::table).values((
        sign_in_codes::digest.eq(code.digest()),
        sign_in_codes::user_id.eq(user),
        sign_in_codes::email_digest.eq(Digest::of(mailed_to.as_str())),
        sign_in_codes::expires_at.eq(from_now(CODE_LASTS.as_secs_f64())),
    )))?;
    Ok(code)
}

/// Consumes an unexpired emailed sign-in code. Returns its user, unless their email has changed.
pub async fn spend_code(conn: &Conn, code: &Secret) -> Result<Option<Uuid>> {
    use sign_in_codes::{email_digest, expires_at, user_id};

    let live = sign_in_codes::table.find(code.digest()).filter(unexpired(expires_at.nullable()));
    let spend = delete(live).returning((user_id, email_digest, address_of(user_id.nullable())));
    Ok(match conn.optional::<(Uuid, Digest, Option<String>)>(spend).await? {
        Some((user, mailed_to, Some(address))) if mailed_to == Digest::of(&address) => Some(user),
        _ => None,
    })
}

/// Deletes a sign-in code, and returns whether a `sign-in` call had used it up already.
pub async fn discard_code(conn: &Conn, code: &Secret) -> Result<bool> {
    Ok(conn.execute(delete(sign_in_codes::table.find(code.digest()))).await? == 0)
}

pub fn open(tx: &mut Tx, user: Uuid, opened_at: Timestamp) -> Result<Session> {
    let token = Secret::from(format!("{SESSION_PREFIX}{}", random_hex()));
    let expires_at = opened_at.plus(SESSION_LASTS);
    tx.write(insert_into(sessions::table).values((
        sessions::digest.eq(token.digest()),
        sessions::user_id.eq(user),
        sessions::expires_at.eq(expires_at),
    )))?;
    Ok(Session { token, expires_at })
}

pub fn end(tx: &mut Tx, session: &Digest) -> Result<()> {
    tx.write(delete(sessions::table.find(session)))
}

pub fn end_all(tx: &mut Tx, user: Uuid) -> Result<()> {
    tx.write(delete(sessions::table.filter(sessions::user_id.eq(user))))
}
