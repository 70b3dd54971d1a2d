//! Sessions of our own sign-in.

use diesel::sql_types::Timestamptz;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::secret::{SESSION_PREFIX, Secret, random_hex};
use crate::domain::time::Timestamp;

#[derive(Serialize, JsonSchema)]
pub struct Session {
    /// A bearer credential.
    pub token: Secret,
    expires_at: Timestamp,
}

pub async fn open(conn: &mut Conn, user_id: Uuid) -> Result<Session> {
    let token = Secret::from(format!("{SESSION_PREFIX}{}", random_hex()));
    let expires_at = sql("INSERT INTO sessions (digest, user_id, expires_at)
                          VALUES ($1, $2, now() + interval '7 days') RETURNING expires_at")
    .bind(token.digest())
    .bind(user_id)
    .returning::<Timestamptz>()
    .get_result(conn)
    .await?;
    Ok(Session { token, expires_at })
}
