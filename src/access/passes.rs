//! Issuing a pass for access that someone already has.

use diesel::sql_types::{Nullable, Timestamptz};
use uuid::Uuid;

use super::Tx;
use super::verdict::{Via, Way};
use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;

pub struct Pass {
    pub secret: Secret,
    pub expires_at: Option<Timestamp>,
}

/// A further pass on a profile's existing way in. Ownership has no end, so its pass lasts a day.
pub async fn issue(tx: &mut Tx<'_>, genie: GenieId, user_id: Uuid, way: Way) -> Result<Pass> {
    let secret = Secret::generate();
    let own_expiry: Option<Timestamp> = sql("
        INSERT INTO passes (digest, admission_id, agent_id, user_id, owner_id, expires_at)
        VALUES ($1, $2, $3, $4, $5, CASE WHEN $5 IS NOT NULL THEN now() + interval '1 day' END)
        RETURNING expires_at")
    .bind(secret.digest())
    .bind(way.admission_id)
    .bind(way.admission_id.is_none().then_some(genie))
    .bind((way.via == Via::User).then_some(user_id))
    .bind((way.via == Via::Owner).then_some(user_id))
    .returning::<Nullable<Timestamptz>>()
    .get_result(tx.conn)
    .await?;
    Ok(Pass { secret, expires_at: own_expiry.or(way.expires_at) })
}
