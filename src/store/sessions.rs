//! The codes and sessions of signing in by mail.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;
use crate::domain::secret::{SESSION_PREFIX, Secret, random_hex};

const CODE_LASTS: Duration = Duration::from_secs(15 * 60);
const SESSION_LASTS: Duration = Duration::from_secs(7 * 86_400);

#[derive(Serialize, JsonSchema)]
pub struct Session {
    /// A bearer credential.
    pub token: Secret,
    expires_at: Timestamp,
}

pub fn new_code(tx: &mut Tx, user: Uuid, mailed_to: &Email, now: Timestamp) -> Result<Secret> {
    let code = Secret::generate();
    tx.write(insert_into(sign_in_codes::table).values((
        sign_in_codes::digest.eq(code.digest()),
        sign_in_codes::user_id.eq(user),
        sign_in_codes::email_digest.eq(Digest::of(mailed_to.as_str())),
        sign_in_codes::expires_at.eq(now.plus(CODE_LASTS)),
    )))?;
    Ok(code)
}

/// Gives the code's profile, if the code is live and the profile still has the address that got it.
pub async fn spend_code(conn: &Conn, code: &Secret) -> Result<Option<Uuid>> {
    let spend = sql("
        DELETE FROM sign_in_codes AS codes
        WHERE codes.digest = $1 AND unexpired(codes.expires_at)
          AND codes.email_digest = (SELECT sha256(convert_to(profiles.email, 'UTF8'))
                                    FROM profiles WHERE profiles.id = codes.user_id)
        RETURNING codes.user_id");
    conn.optional(spend.bind(code.digest()).returning::<sql_types::Uuid>()).await
}

pub fn open(tx: &mut Tx, user: Uuid, now: Timestamp) -> Result<Session> {
    let token = Secret::from(format!("{SESSION_PREFIX}{}", random_hex()));
    let expires_at = now.plus(SESSION_LASTS);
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
