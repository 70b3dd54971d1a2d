//! Issuing passes: for a spent use, or for access that someone already has.

use anyhow::anyhow;
use diesel::sql_types::{Nullable, Timestamptz};
use uuid::Uuid;

use super::Tx;
use super::verdict::{Via, Way};
use crate::db::prelude::*;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;
use crate::outbox::events::ANNOUNCE;

pub struct Pass {
    pub secret: Secret,
    pub expires_at: Option<Timestamp>,
}

/// Spends a use of a link that was open a moment ago. The `UPDATE` alone enforces its limit.
pub async fn admit(tx: &mut Tx<'_>, token: &Secret, visitor: Option<Uuid>) -> Result<Pass> {
    let secret = Secret::generate();
    let spent = sql(format!("
        WITH spent AS (
            UPDATE agent_access_grants SET use_count = use_count + 1, last_used_at = clock_timestamp()
            WHERE token_digest = $1 AND live(expires_at) AND (max_uses = 0 OR use_count < max_uses)
            RETURNING id, agent_id, label, use_count, expires_at
        ), admitted AS (
            INSERT INTO admissions (grant_id, agent_id, user_id) SELECT id, agent_id, $2 FROM spent
            RETURNING id
        ), issued AS (
            INSERT INTO passes (digest, admission_id) SELECT $3, id FROM admitted
        ), recorded AS (
            INSERT INTO events (agent_id, type, actor_id, data)
            SELECT agent_id, 'grant.redeemed', $4, jsonb_build_object(
                'before', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count - 1),
                'after', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count),
                'admission', jsonb_build_object('id', admitted.id, 'user_id', $2))
            FROM spent, admitted
            RETURNING id, agent_id, type
        ), announced AS ({ANNOUNCE})
        SELECT expires_at FROM spent"))
    .bind(token.digest())
    .bind(visitor)
    .bind(secret.digest())
.bind(tx.caller.id())
    .returning::<Nullable<Timestamptz>>();
    match spent.get_result(tx.conn).await.optional()? {
        Some(expires_at) => Ok(Pass { secret, expires_at }),
        None => Err(Error::LostRace(anyhow!("the link closed while it was being redeemed"))),
    }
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
