//! Granting settles asking.

use uuid::Uuid;

use super::Tx;
use super::records::AccessRequest;
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::outbox::events::EventType;

/// Approves the pending requests of these addresses and agent users, where their access is live.
pub(super) async fn approve_requests(
    tx: &mut Tx<'_>,
    genie: GenieId,
    emails: &[Email],
    users: &[Uuid],
) -> Result<()> {
    let approved: Vec<AccessRequest> = sql("
         UPDATE agent_access_requests SET solution = 'approved', resolved_at = clock_timestamp()
         WHERE agent_id = $1 AND solution IS NULL
           AND email = ANY (ARRAY (
               SELECT email FROM agent_access_grants
               WHERE agent_id = $1 AND email = ANY ($2) AND live(expires_at)
               UNION ALL
               SELECT email FROM agent_users JOIN profiles ON profiles.id = user_id
               WHERE agent_id = $1 AND user_id = ANY ($3) AND live(expires_at)))
         RETURNING *")
    .bind(genie)
    .bind(emails)
    .bind(users)
    .load(tx.conn)
    .await?;
    for request in approved {
        tx.record(request.resolved(EventType::RequestApproved));
    }
    Ok(())
}
