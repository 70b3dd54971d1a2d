//! Writing events, which also queues them for webhooks.

use super::prelude::*;
use crate::db::deadline;
use crate::rules::events::Event;

/// Queues, for their Genies' webhooks, the events that a `WITH` clause named `recorded` has
/// inserted. The lock keeps a webhook from being deleted, and swept, before its delivery is there.
pub(super) const ANNOUNCE: &str = "
    INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
    SELECT recorded.agent_id, recorded.type, listening.id, recorded.id
    FROM recorded, LATERAL (
        SELECT webhooks.id FROM webhooks
        WHERE webhooks.agent_id = recorded.agent_id AND NOT webhooks.disabled
          AND (webhooks.types IS NULL OR recorded.type = ANY (webhooks.types))
        FOR KEY SHARE) AS listening
    ORDER BY recorded.id";

pub(super) fn record(tx: &mut Tx, events: &[Event]) -> Result<()> {
    if events.is_empty() {
        return Ok(());
    }
    // An event may be queued for several webhooks too.
    deadline::allow_for_writes(events.len() * 3);
    tx.write(compose(
        "WITH recorded AS (
             INSERT INTO events (actor_id, agent_id, type, data, email, user_id)
             SELECT {}, event.agent_id, event.type, event.data, event.email, event.user_id
             FROM jsonb_to_recordset({})
                 AS event (agent_id uuid, type text, data jsonb, email text, user_id uuid)
             RETURNING events.id, events.agent_id, events.type
         ) {}",
        [value(tx.actor_id), value(serde_json::to_value(events)?), Box::new(sql(ANNOUNCE))],
    ))
}
