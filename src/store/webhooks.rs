//! Stores webhooks. A webhook is either for one Genie, or for all the Genies of a `Subscriber`.

use tokio::join;

use super::prelude::*;
use super::{deliveries as queue, sweeps};
use crate::domain::caller::{Caller, Subscriber};
use crate::domain::paging::{More, Paging};
use crate::domain::secret::Secret;

/// The Genie's id in the test event and the sweeps of a webhook that is for many Genies.
pub(super) const NO_GENIE: GenieId = GenieId(Uuid::nil());

/// What a webhook and its calls belong to.
pub enum Scope {
    Genie(GenieId),
    Subscriber(Subscriber),
}

impl Scope {
    fn genie(&self) -> Option<GenieId> {
        if let Self::Genie(id) = self { Some(*id) } else { None }
    }

    fn subscriber(&self) -> Option<&str> {
        if let Self::Subscriber(subscriber) = self { Some(subscriber.as_str()) } else { None }
    }

    fn webhooks(&self) -> webhooks::BoxedQuery<'_, Pg> {
        let all = webhooks::table.into_boxed();
        match self {
            Self::Genie(id) => all.filter(webhooks::agent_id.eq(id)),
            Self::Subscriber(whose) => all.filter(webhooks::subscriber.eq(whose.as_str())),
        }
    }

    /// Returns the scope that an API call means: the Genie if it names one, or else its caller.
    pub fn named(caller: &Caller, genie: Option<GenieId>) -> Result<Self> {
        genie.map_or_else(|| caller.subscriber().map(Self::Subscriber), |id| Ok(Self::Genie(id)))
    }

    /// Makes changes to this scope's webhooks take turns. It fails if `caller` may not make them.
    pub async fn lock(&self, conn: &Conn, caller: &Caller) -> Result<()> {
        match self {
            Self::Genie(id) => {
                ownership::lock(conn, caller.actor()?, Target::Genie(*id)).await.map(drop)
            }
            Self::Subscriber(subscriber) => lock_subscriber(conn, subscriber).await,
        }
    }

    /// Finds and locks the scope of `target`, a webhook or a delivery, if `caller` manages it.
    pub async fn lock_of(conn: &Conn, caller: &Caller, target: Target) -> Result<Self> {
        let subscriber = caller.subscriber()?;
        let of_subscriber =
            async { try_join!(lock_subscriber(conn, &subscriber), subscriber_of(conn, target)) };
        let of_genie = async { ownership::lock_existing(conn, caller.actor()?, target).await };
        let (found, genie) = join!(biased; of_subscriber, of_genie);
        match found?.1.ok_or_else(|| target.missing())? {
            None => Ok(Self::Genie(genie?.id)),
            Some(its) if its == subscriber.as_str() => Ok(Self::Subscriber(subscriber)),
            Some(_) => Err(target.missing()),
        }
    }
}

async fn lock_subscriber(conn: &Conn, subscriber: &Subscriber) -> Result<()> {
    let key = hashtextextended(format!("webhooks of {}", subscriber.as_str()), 0);
    conn.execute(select(pg_advisory_xact_lock(key))).await.map(drop)
}

/// Returns `None` if `target` doesn't exist, and `Some(None)` if it belongs to a Genie.
async fn subscriber_of(conn: &Conn, target: Target) -> Result<Option<Option<String>>> {
    use deliveries_in_force as in_force;
    match target {
        Target::Webhook(id) => {
            conn.optional(webhooks::table.find(id).select(webhooks::subscriber)).await
        }
        Target::Delivery(id) => {
            conn.optional(in_force::table.find(id.0).select(in_force::subscriber)).await
        }
        _ => Ok(Some(None)),
    }
}

pub async fn list(
    conn: &Conn,
    caller: &Caller,
    scope: &Scope,
    paging: Paging,
) -> Result<(Vec<ListedWebhook>, More)> {
    let rows = scope.webhooks();
    page_in_scope!(conn, caller, scope, paging, rows, webhooks::seq => ListedWebhook::as_select())
}

/// Reads one page of the rows of a `Scope`. For a Genie, it checks that the caller manages it.
macro_rules! page_in_scope {
    ($conn:expr, $caller:expr, $scope:expr, $paging:expr, $rows:expr, $position:expr => $row:expr) => {
        match $scope {
            Scope::Genie(genie) => {
                let listing = Listing { conn: $conn, actor: $caller.actor()?, paging: $paging };
                let page = page!(listing, Target::Genie(*genie), $rows, $position => $row).await?;
                Ok((page.rows, page.more))
            }
            Scope::Subscriber(_) => {
                Ok($paging.page($conn.rows(page!($paging, $rows, $position => $row)).await?))
            }
        }
    };
}

pub(super) use page_in_scope;

pub async fn ids(conn: &Conn, scope: &Scope) -> Result<Vec<Uuid>> {
    conn.rows(scope.webhooks().select(webhooks::id)).await
}

pub fn add(tx: &mut Tx, scope: &Scope, webhook: &Webhook, secret: &Secret) -> Result<()> {
    tx.write(insert_into(webhooks::table).values((
        webhooks::id.eq(webhook.id),
        webhooks::agent_id.eq(scope.genie()),
        webhooks::subscriber.eq(scope.subscriber()),
        webhooks::url.eq(&webhook.url),
        webhooks::types.eq(&webhook.types),
        webhooks::secret_sealed.eq(tx.keyring.seal(secret.expose())?),
    )))
}

pub fn remove(tx: &mut Tx, scope: &Scope, id: Uuid) -> Result<()> {
    tx.write(delete(webhooks::table.find(id)))?;
    match scope {
        Scope::Genie(genie) => sweeps::start_for_webhook(tx, *genie, id),
        Scope::Subscriber(_) => sweeps::start_for_subscriber(tx, id),
    }
}

/// Re-enables a webhook, and queues a test event for it alone, whatever event types it listens to.
pub async fn test(tx: &mut Tx<'_>, scope: &Scope, id: Uuid) -> Result<Delivery> {
    let kind = EventType::WebhookTested.name();
    tx.write(update(webhooks::table.find(id)).set(enabled()))?;
    let event = insert_into(events::table).values((
        events::agent_id.eq(scope.genie().unwrap_or(NO_GENIE)),
        events::type_.eq(&kind),
        events::actor_id.eq(tx.actor_id),
        events::data.eq(serde_json::json!({"before": null, "after": {"id": id}})),
    ));
    let delivery = insert_into(deliveries::table).values((
        deliveries::agent_id.eq(scope.genie()),
        deliveries::subscriber.eq(scope.subscriber()),
        deliveries::kind.eq(&kind),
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
