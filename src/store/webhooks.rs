use super::prelude::*;
use super::{deliveries as queue, sweeps};
use crate::domain::secret::Secret;

pub async fn list(listing: Listing<'_>, genie: GenieId) -> Result<Page<ListedWebhook>> {
    let rows = webhooks::table.filter(webhooks::agent_id.eq(genie));
    page!(listing, Target::Genie(genie), rows, webhooks::seq => ListedWebhook::as_select()).await
}

pub async fn ids(conn: &Conn, genie: GenieId) -> Result<Vec<Uuid>> {
    conn.rows(webhooks::table.filter(webhooks::agent_id.eq(genie)).select(webhooks::id)).await
}

pub fn add(tx: &mut Tx, genie: &OwnedGenie, webhook: &Webhook, secret: &Secret) -> Result<()> {
    tx.write(insert_into(webhooks::table).values((
        webhooks::id.eq(webhook.id),
        webhooks::agent_id.eq(genie.id),
        webhooks::url.eq(&webhook.url),
        webhooks::types.eq(&webhook.types),
        webhooks::secret_sealed.eq(tx.keyring.seal(secret.expose())?),
    )))
}

pub fn remove(tx: &mut Tx, genie: GenieId, id: Uuid) -> Result<()> {
    tx.write(delete(webhooks::table.find(id)))?;
    sweeps::start_for_webhook(tx, genie, id)
}

/// Re-enables a webhook, and queues a test event for it alone, whatever event types it listens to.
pub async fn test(tx: &mut Tx<'_>, genie: &OwnedGenie, id: Uuid) -> Result<Delivery> {
    const TYPE: &str = "webhook.tested";
    tx.write(update(webhooks::table.find(id)).set(enabled()))?;
    let event = insert_into(events::table).values((
        events::agent_id.eq(genie.id),
        events::type_.eq(TYPE),
        events::actor_id.eq(tx.actor_id),
        events::data.eq(serde_json::json!({"before": null, "after": {"id": id}})),
    ));
    let delivery = insert_into(deliveries::table).values((
        deliveries::agent_id.eq(genie.id),
        deliveries::kind.eq(TYPE),
        deliveries::webhook_id.eq(id),
        deliveries::event_id.eq(currval("events_id_seq").nullable()),
    ));
    let conn = tx.conn;
    Ok(try_join!(conn.execute(event), conn.execute(delivery), queue::last_inserted(conn))?.2)
}

#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn enabled() -> _ {
    let never: Option<Timestamp> = None;
    (webhooks::disabled.eq(false), webhooks::paused_until.eq(never))
}
