use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::actions::prelude::*;
use crate::domain::feed::FeedPosition;
use crate::domain::paging::More;
use crate::domain::text::ShortText;
use crate::store::events::{self, Filter, Horizon, Scan, Scanned};
use crate::store::genies::{self, Named};

/// A read of the feed waits this long for the writes that were under way when it began. One that
/// takes longer, such as that of an instance that was cut off, is left for a later read to await.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListEvents {
    /// The Genie's id. Without it, the events of all the caller's Genies are listed. For the
    /// service key alone, that is every Genie.
    #[schemars(extend("x-needs-value" = true))]
    id: Option<GenieId>,
    /// Reads the events as a feed, oldest first and each exactly once. It is `start`, `now`, or the
    /// `nextAfter` of an earlier answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "FeedPosition", extend("x-needs-value" = true))]
    after: Option<FeedPosition>,
    /// Lists only the events of these types.
    #[schemars(length(min = 1, max = 100))]
    types: Option<Vec<EventType>>,
    /// Lists only the events that contain this text, ignoring case.
    search: Option<ShortText>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Events {
    events: Vec<ListedEvent>,
    /// The `after` for the next call. It is present if this call had `after`.
    #[serde(rename = "nextAfter", skip_serializing_if = "Option::is_none")]
    next_after: Option<FeedPosition>,
    /// Whether to call again at once, as more events may be waiting. It comes with `nextAfter`.
    #[serde(rename = "hasMore", skip_serializing_if = "Option::is_none")]
    has_more: Option<bool>,
}

impl ListEvents {
    /// Puts a filtered listing in the queue for slow queries, as it may read a Genie's whole event
    /// log. The service key's other reads get a queue, so that they can't take every connection.
    pub fn queue(&self, caller: &Caller) -> Option<Queue> {
        match self.filter().is_set() && self.after.is_none() {
            true => Some(Queue::slow(caller.id())),
            false => caller.id().is_none().then(|| Queue::of("events")),
        }
    }

    fn filter(&self) -> Filter<'_> {
        Filter { search: self.search.as_ref().map(ShortText::as_str), types: self.types.as_deref() }
    }
}

pub async fn events(cx: &Context<'_>, params: &ListEvents) -> Result<Listed<Events>> {
    let (paging, filter) = (params.paging.limited_by_default(), params.filter());
    let newest_first = Scan {
        manager: cx.caller.manager()?,
        genie: params.id,
        after: 0,
        through: paging.before().saturating_sub(1),
        newest_first: true,
        filter,
        limit: paging.size().into(),
    };
    let (events, more) = match (params.after, params.id, cx.caller) {
        (Some(_), ..) if paging.has_cursor() => {
            return Err(Error::invalid("Give `after` or `cursor`, not both."));
        }
        (Some(after), ..) => {
            return Ok(Listed(feed(cx, after, newest_first).await?, More::UNPAGED));
        }
        (None, Some(genie), Caller::Profile(_)) => {
            let list =
                async |conn: &Conn| events::list(cx.listing(conn, paging)?, genie, filter).await;
            let Page { rows, more, .. } = cx.read(list).await?;
            (rows, more)
        }
        _ => {
            let Scanned { events, stopped_at } = read(cx, newest_first).await?;
            (events, More::below(stopped_at))
        }
    };
    Ok(Listed(Events { events, next_after: None, has_more: None }, more))
}

/// Reads the events that follow `position`, but only as far as no earlier one can still appear.
async fn feed(cx: &Context<'_>, position: FeedPosition, scan: Scan<'_>) -> Result<Events> {
    let horizon = cx.read(async |conn| events::horizon(conn).await).await?;
    let after = match position {
        FeedPosition::After(id) if id > horizon.last_drawn_id => {
            return Err(Error::invalid(
                "`after` is beyond the last event, so it comes from another database, or from \
                 before a backup was restored. Begin again with \"start\" or \"now\".",
            ));
        }
        FeedPosition::After(id) => id,
        FeedPosition::Now => horizon.newest_id,
    };
    let has_news = position == FeedPosition::Now || horizon.newest_id > after;
    if has_news && !have_writers_ended(cx, &horizon).await? {
        if position == FeedPosition::Now {
            return Err(Error::rate_limited("A long write is under way.", Duration::ZERO));
        }
        return Ok(Events { events: Vec::new(), next_after: Some(position), has_more: Some(true) });
    }
    let through = horizon.newest_id.max(after);
    let Scanned { events, stopped_at } =
        read(cx, Scan { after, through, newest_first: false, ..scan }).await?;
    let next_after = Some(FeedPosition::After(stopped_at.unwrap_or(through)));
    Ok(Events { events, next_after, has_more: Some(stopped_at.is_some()) })
}

/// Waits for the transactions that `horizon` lists, and holds no database connection meanwhile.
async fn have_writers_ended(cx: &Context<'_>, horizon: &Horizon) -> Result<bool> {
    let (started, mut writers) = (Instant::now(), horizon.writers.clone());
    while !writers.is_empty() && started.elapsed() < LONGEST_WAIT {
        sleep(started.elapsed().clamp(Duration::from_millis(1), LONGEST_WAIT / 20)).await;
        let running = cx.read(async |conn| events::horizon(conn).await).await?.writers;
        writers.retain(|writer| running.contains(writer));
    }
    Ok(writers.is_empty())
}

/// Runs `scan`. A Genie that is gone, or is now someone else's, is refused only once the caller has
/// read the last event that they may see of it.
async fn read(cx: &Context<'_>, scan: Scan<'_>) -> Result<Scanned> {
    let read = async |conn: &Conn| {
        let named = Named { id: scan.genie, ..Named::default() };
        let (genie, scanned) = try_join!(genies::find(conn, named), scan.read(conn))?;
        let is_exhausted = scanned.events.is_empty() && scanned.stopped_at.is_none();
        let refusal = match genie {
            _ if scan.genie.is_none() || !is_exhausted => return Ok(scanned),
            None => Error::no_genie(),
            Some(genie) if scan.manager.is_some_and(|manager| manager != genie.owner_id) => {
                ownership::not_yours()
            }
            Some(_) => return Ok(scanned),
        };
        // The deletion or transfer may have been committed after the scan's range was fixed.
        match !scan.newest_first && scan.has_later_events(conn).await? {
            true => Ok(Scanned { stopped_at: Some(scan.through), ..scanned }),
            false => Err(refusal),
        }
    };
    cx.read(read).await
}
