//! A session is the profile that signed in by a mailed link.

use diesel::sql_types::{self, Text};

use crate::access::Services;
use crate::db::prelude::*;
use crate::domain::caller::{Actor, Caller, Credential};
use crate::domain::error::{Code, Result};
use crate::domain::secret::Digest;

pub async fn identify(services: &Services, token: &str) -> Result<Caller> {
    let digest = Digest::of(token);
    let holder = sql("SELECT id, role FROM sessions JOIN profiles ON id = user_id
                      WHERE digest = $1 AND live(expires_at) AND deleted_at IS NULL")
    .bind(&digest)
    .returning::<(sql_types::Uuid, Text)>();
    let (id, role) = services
        .db
        .with(async |conn| Ok(holder.get_result(conn).await.optional()?))
        .await?
        // Turning this way of signing in off also ends the sessions that it gave.
        .filter(|_| services.email_sign_in)
        .ok_or_else(|| Code::InvalidToken.because("This session has ended. Sign in again."))?;
    Ok(Caller::Profile(Actor {
        id,
        role,
        credential: Credential::Session(digest),
        admin_mode: false,
    }))
}
