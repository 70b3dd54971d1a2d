//! Reads the audit log of changes to who may use a Genie, for one Genie or for many.

use diesel::prelude::PgAnyJsonExpressionMethods;

use super::prelude::*;
use super::search::mentions;
use super::webhooks::NO_GENIE;

/// A read with a filter looks at this many more events than its page holds, and then leaves the
/// rest to the next read. A filter that few events match therefore can't make a read slow.
const MOST_SKIPPED: i64 = 2000;

#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub search: Option<&'a str>,
    pub types: Option<&'a [EventType]>,
}

impl Filter<'_> {
    fn events<'a>(self) -> events::BoxedQuery<'a, Pg> {
        let mut rows = events::table.into_boxed();
        if let Some(types) = self.types {
            rows = rows.filter(events::type_.eq_any(column(types, |kind| kind.name())));
        }
        if let Some(search) = self.search {
            let text =
                |side, field| events::data.retrieve_by_path_as_text(vec![side, field]).nullable();
            let (old_label, label) = (text("before", "label"), text("after", "label"));
            let message = text("after", "message");
            let words = (events::type_.nullable(), events::email, old_label, label, message);
            rows = rows.filter(mentions(array(words), search));
        }
        rows
    }

    pub fn is_set(self) -> bool {
        self.search.is_some() || self.types.is_some()
    }
}

/// Builds the SQL condition that an event is the test of a webhook for many Genies.
#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn is_of_no_genie() -> _ {
    let no_genie: GenieId = NO_GENIE;
    let tested: String = EventType::WebhookTested.name();
    events::agent_id.eq(no_genie).and(events::type_.eq(tested))
}

/// Reads a full page of one Genie's events, newest first.
pub async fn list(
    listing: Listing<'_>,
    genie: GenieId,
    filter: Filter<'_>,
) -> Result<Page<ListedEvent>> {
    let its_own = events::id.nullable().gt(select(last_deleted_event(genie)).single_value());
    let rows = filter.events().filter(events::agent_id.eq(genie).and(its_own));
    page!(listing, Target::Genie(genie), rows, events::id => ListedEvent::as_select()).await
}

/// A read of the events whose ids are in the range (`after`, `through`].
#[derive(Clone, Copy)]
pub struct Scan<'a> {
    /// The profile whose present and former Genies are read, or `None` for anyone's Genies.
    pub manager: Option<Uuid>,
    pub genie: Option<GenieId>,
    pub after: i64,
    pub through: i64,
    pub newest_first: bool,
    pub filter: Filter<'a>,
    pub limit: i64,
}

pub struct Scanned {
    pub events: Vec<ListedEvent>,
    /// The id of the last event that was looked at, if more events follow it in the range.
    pub stopped_at: Option<i64>,
}

impl Scan<'_> {
    /// Reads the events in two round trips: the first finds their ids, and the second their rows.
    pub async fn read(self, conn: &Conn) -> Result<Scanned> {
        let most = self.limit + if self.filter.is_set() { MOST_SKIPPED } else { 0 };
        let mut ids = self.ids(conn, most + 1).await?;
        let has_more = ids.len() > most as usize;
        ids.truncate(most as usize);
        if ids.is_empty() {
            return Ok(Scanned { events: Vec::new(), stopped_at: None });
        }
        let rows = self.ordered(self.filter.events().filter(events::id.eq_any(&ids)));
        let events: Vec<ListedEvent> =
            conn.rows(rows.limit(self.limit).select(ListedEvent::as_select())).await?;
        let last_id = ids.last().copied();
        let reached = events.get(self.limit as usize - 1).map(|event| event.id).or(last_id);
        Ok(Scanned { events, stopped_at: reached.filter(|_| has_more || reached != last_id) })
    }

    pub async fn has_later_events(self, conn: &Conn) -> Result<bool> {
        let later = Self { after: self.through, through: i64::MAX, ..self };
        Ok(!later.ids(conn, 1).await?.is_empty())
    }

    async fn ids(self, conn: &Conn, most: i64) -> Result<Vec<i64>> {
        let Self { manager, genie, after, through, newest_first, .. } = self;
        if manager.is_none() && genie.is_none() {
            let in_range = events::id.gt(after).and(events::id.le(through));
            let all = events::table.filter(in_range.and(not(is_of_no_genie()))).into_boxed();
            return conn.rows(self.ordered(all).limit(most).select(events::id)).await;
        }
        let ids = Sql::new(include_str!("sql/event_ids.sql")).bind(manager).bind(genie);
        conn.rows(ids.bind(after).bind(through).bind(most).bind(newest_first)).await
    }

    fn ordered<'q>(self, rows: events::BoxedQuery<'q, Pg>) -> events::BoxedQuery<'q, Pg> {
        if self.newest_first { rows.order(events::id.desc()) } else { rows.order(events::id) }
    }
}

/// The state of the audit log's newest end. Ids are drawn in one order and may be committed in
/// another, so an event below `newest_id` can still appear until all of `writers` have ended.
///
/// A reader of the event feed waits for those writers, and then reads only up to `newest_id`. This
/// design costs writes nothing, ignores a host application's own transactions, and keeps a feed
/// position valid after a move to another Postgres server. In return, every feed waits for a write
/// that goes on after storing its events, as `delete-profile` does.
#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub struct Horizon {
    pub newest_id: i64,
    pub last_drawn_id: i64,
    pub writers: Vec<String>,
}

pub async fn horizon(conn: &Conn) -> Result<Horizon> {
    conn.one(Sql::new(include_str!("sql/event_horizon.sql"))).await
}
