//! Events, webhooks and deliveries, as their Genie's owner sees them.

use diesel::dsl::case_when;

use super::leftovers::is_not_left_over;
use super::listing::{self, Listing, Page};
use super::ownership::{OwnedGenie, Target};
use super::prelude::*;
use super::sweeps::{self, Leftovers};
use crate::db::deadline;
use crate::domain::ids::RowId;
use crate::domain::secret::Secret;

/// What a search finds an event by.
const EVENT_WORDS: &str = "concat_ws(' ', events.type, events.email,
    events.data #>> '{before,label}', events.data #>> '{after,label}', events.data #>> '{after,message}')";

pub async fn list_events(
    listing: Listing<'_>,
    genie: GenieId,
    search: Option<&str>,
) -> Result<Page<ListedEvent>> {
    let mut rows = events::table
        .filter(events::agent_id.eq(genie))
        .select((events::id, ListedEvent::as_select()))
        .into_boxed();
    if let Some(search) = search {
        rows = rows.filter(listing::mentions(EVENT_WORDS, search));
    }
    listing.load(Target::Genie(genie), rows).await
}

pub async fn list_webhooks(
    listing: Listing<'_>,
    genie: GenieId,
) -> Result<Page<(Webhook, WebhookHealth)>> {
    let rows = webhooks::table
        .filter(webhooks::agent_id.eq(genie))
        .select((webhooks::seq, (Webhook::as_select(), WebhookHealth::as_select())));
    listing.load(Target::Genie(genie), rows).await
}

pub async fn webhooks_of(conn: &Conn, genie: GenieId) -> Result<Vec<Uuid>> {
    conn.rows(webhooks::table.filter(webhooks::agent_id.eq(genie)).select(webhooks::id)).await
}

pub fn add_webhook(tx: &mut Tx, genie: GenieId, webhook: &Webhook, secret: &Secret) -> Result<()> {
    let types = webhook.types.as_ref().map(|types| column(types, Some));
    tx.write(insert_into(webhooks::table).values((
        webhooks::id.eq(webhook.id),
        webhooks::agent_id.eq(genie),
        webhooks::url.eq(&webhook.url),
        webhooks::types.eq(types),
        webhooks::secret_sealed.eq(tx.keyring.seal(secret.expose())?),
    )))
}

pub fn remove_webhook(tx: &mut Tx, genie: GenieId, id: Uuid) -> Result<()> {
    tx.write(delete(webhooks::table.find(id)))?;
    sweeps::start(tx, genie, Leftovers::DeliveriesOf(id))
}

/// Queues an event for this webhook alone, whichever types it takes, and enables it.
pub async fn test_webhook(tx: &mut Tx<'_>, genie: &OwnedGenie, id: Uuid) -> Result<Delivery> {
    let enable = (webhooks::disabled.eq(false), webhooks::paused_until.eq(None::<Timestamp>));
    tx.write(update(webhooks::table.find(id)).set(enable))?;
    let queue = compose(
        "WITH recorded AS (
             INSERT INTO events (agent_id, type, actor_id, data) VALUES ({}, 'webhook.tested', {}, {})
             RETURNING events.id, events.agent_id, events.type
         )
         INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
         SELECT recorded.agent_id, recorded.type, {}, recorded.id FROM recorded RETURNING {}",
        [
            value(genie.id),
            value(tx.actor_id),
            value(serde_json::json!({"before": null, "after": {"id": id}})),
            value(id),
            columns::<Delivery>(),
        ],
    );
    tx.conn.one(queue.returning::<Columns<Delivery>>()).await
}

pub async fn list_deliveries(
    listing: Listing<'_>,
    genie: GenieId,
    state: Option<&str>,
) -> Result<Page<Delivery>> {
    let mut rows = deliveries::table
        .filter(deliveries::agent_id.eq(genie).and(is_not_left_over()))
        .select((deliveries::id, Delivery::as_select()))
        .into_boxed();
    if let Some(state) = state {
        rows = rows.filter(deliveries::state.eq(state));
    }
    Ok(try_join!(
        sweeps::allow_for_deliveries(listing.conn, genie),
        listing.load(Target::Genie(genie), rows)
    )?
    .1)
}

/// Makes a delivery due, unless it has been delivered, and enables its webhook. Its lease stays, so
/// one that is being sent right now isn't sent twice.
pub async fn retry_delivery(conn: &Conn, id: RowId) -> Result<Option<Delivery>> {
    let undelivered = deliveries::table.find(id.0).filter(deliveries::state.ne("delivered"));
    let attempts = case_when(deliveries::state.ne("failed"), deliveries::attempts).otherwise(0);
    let retried = update(undelivered).set((
        deliveries::state.eq("pending"),
        deliveries::finished_at.eq(None::<Timestamp>),
        deliveries::next_attempt_at.eq(diesel::dsl::now),
        deliveries::attempts.eq(attempts),
    ));
    let webhook = undelivered.select(deliveries::webhook_id).single_value();
    let enable = update(webhooks::table.filter(webhooks::id.nullable().eq(webhook)))
        .set((webhooks::disabled.eq(false), webhooks::paused_until.eq(None::<Timestamp>)));
    let (delivery, _) = try_join!(
        conn.optional(retried.returning(Delivery::as_returning())),
        conn.execute(enable)
    )?;
    Ok(delivery)
}

/// Makes all of a Genie's failed deliveries due, enables their webhooks, and says how many they are.
pub async fn retry_failed(conn: &Conn, genie: &OwnedGenie) -> Result<usize> {
    let failed = || {
        let its_own = deliveries::table.filter(deliveries::agent_id.eq(genie.id));
        its_own.filter(deliveries::state.eq("failed").and(is_not_left_over()))
    };
    let allow = async {
        let count: i64 = conn.one(failed().count()).await?;
        deadline::allow_for_writes(count.try_into().unwrap_or(0));
        Ok(())
    };
    let enable = compose(
        "UPDATE webhooks SET disabled = false, paused_until = NULL
         WHERE webhooks.id = ANY (ARRAY ({}))",
        [Box::new(failed().select(deliveries::webhook_id))],
    );
    let retry = update(failed()).set((
        deliveries::state.eq("pending"),
        deliveries::finished_at.eq(None::<Timestamp>),
        deliveries::next_attempt_at.eq(diesel::dsl::now),
        deliveries::attempts.eq(0),
    ));
    Ok(try_join!(allow, conn.execute(enable), conn.execute(retry))?.2)
}
