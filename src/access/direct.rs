//! Agent users. One is a single access with its personal grants, so what is done to it here is
//! done to them too.

use uuid::Uuid;

use super::ownership::OwnedGenie;
use super::records::AgentUser;
use super::{Tx, renewal, settling};
use crate::db::prelude::*;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::time::{Timestamp, extends};

pub(super) struct Gift {
    pub user_id: Uuid,
    pub granted_by: Uuid,
    pub expires_at: Option<Timestamp>,
}

/// What a gift does to the expiry of someone who has access already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Term {
    Exactly,
    AtLeast,
}

pub async fn add(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    user_id: Uuid,
    expires_at: Option<Timestamp>,
) -> Result<AgentUser> {
    let gift = Gift { user_id, granted_by: genie.actor_id, expires_at };
    give(tx, genie.id, &[gift], Term::Exactly).await?;
    share_expiry(tx, genie.id, &[user_id]).await?;
    find(tx, genie, user_id).await
}

pub async fn find(tx: &mut Tx<'_>, genie: &OwnedGenie, user_id: Uuid) -> Result<AgentUser> {
    let found = agent_users::table.find((genie.id, user_id)).select(AgentUser::as_select());
    found.first(tx.conn).await.optional()?.ok_or_else(missing)
}

pub fn missing() -> Error {
    Error::not_found("agent user", "userId")
}

/// Moves the end of the same access, so its links and passes work for as long as it is live.
pub async fn set_expiry(
    tx: &mut Tx<'_>,
    genie: &OwnedGenie,
    user_id: Uuid,
    expires_at: Option<Timestamp>,
) -> Result<AgentUser> {
    let before = find(tx, genie, user_id).await?;
    diesel::update(agent_users::table.find((genie.id, user_id)))
        .set(agent_users::expires_at.eq(expires_at))
        .execute(tx.conn)
        .await?;
    share_expiry(tx, genie.id, &[user_id]).await?;
    if extends(before.expires_at, expires_at) {
        settling::approve_requests(tx, genie.id, &[], &[user_id]).await?;
    }
    Ok(AgentUser { expires_at, ..before })
}

/// Deletes an agent user with its personal grants and passes, and says whether there was one.
pub async fn remove(tx: &mut Tx<'_>, genie: &OwnedGenie, user_id: Uuid) -> Result<bool> {
    Ok(diesel::delete(agent_users::table.find((genie.id, user_id))).execute(tx.conn).await? > 0)
}

/// Makes or renews agent users. The caller binds any new grants, and then calls `share_expiry`.
pub(super) async fn give(
    tx: &mut Tx<'_>,
    genie: GenieId,
    gifts: &[Gift],
    term: Term,
) -> Result<()> {
    let users: Vec<Uuid> = gifts.iter().map(|gift| gift.user_id).collect();
    renewal::forget_lapsed(tx, genie, &[], &users).await?;
    sql("INSERT INTO agent_users AS member (agent_id, user_id, granted_by, expires_at)
         SELECT DISTINCT ON (user_id) $1, user_id, granted_by, expires_at
         FROM unnest($2, $3, $4) AS gift (user_id, granted_by, expires_at)
         ORDER BY user_id, expires_at DESC NULLS FIRST
         ON CONFLICT (agent_id, user_id) DO UPDATE
         SET expires_at = CASE WHEN $5 THEN excluded.expires_at
                               ELSE later(member.expires_at, excluded.expires_at) END")
    .bind(genie)
    .bind(&users)
    .bind(column(gifts, |gift| gift.granted_by))
    .bind(column(gifts, |gift| gift.expires_at))
    .bind(term == Term::Exactly)
    .execute(tx.conn)
    .await?;
    settling::approve_requests(tx, genie, &[], &users).await
}

/// Copies these agent users' expiry to their personal grants.
pub(super) async fn share_expiry(tx: &mut Tx<'_>, genie: GenieId, users: &[Uuid]) -> Result<()> {
    sql("UPDATE agent_access_grants AS link SET expires_at = member.expires_at
         FROM agent_users AS member
         WHERE member.agent_id = $1 AND member.user_id = ANY ($2)
           AND (link.agent_id, link.user_id) = (member.agent_id, member.user_id)
           AND link.expires_at IS DISTINCT FROM member.expires_at")
    .bind(genie)
    .bind(users)
    .execute(tx.conn)
    .await?;
    Ok(())
}
