//! Deleting, in small batches, the rows that ended access has left behind. No verdict depends on it.

use super::ending::{Range, ending};
use super::prelude::*;
use crate::db::Writes;
use crate::db::deadline::{self, UNCOUNTED_ROWS};

/// How many rows of a table the write that ends access deletes itself. Usually no more are left.
pub(super) const AT_ONCE: i64 = 20;
/// Small enough that a batch holds its locks only briefly.
const BATCH: i64 = 500;

#[derive(Clone, Copy)]
pub(super) enum Leftovers {
    Admissions { range: Range, owes_events: bool },
    DeliveriesOf(Uuid),
    WholeGenie,
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = sweeps)]
pub struct Sweep {
    id: i64,
    agent_id: GenieId,
    webhook_id: Option<Uuid>,
    grant_id: Option<i64>,
    after_id: Option<i64>,
    through_id: Option<i64>,
    owes_events: bool,
    actor_id: Option<Uuid>,
}

pub(super) fn queue(tx: &mut Tx, genie: GenieId, leftovers: Leftovers) -> Result<()> {
    let (webhook, range, owes_events, any_left) = match leftovers {
        Leftovers::Admissions { range, owes_events } => {
            (None, Some(range), owes_events, range.first(1))
        }
        Leftovers::DeliveriesOf(id) => (Some(id), None, false, deliveries_of(id, 1)),
        Leftovers::WholeGenie => (None, None, false, Box::new(sql("SELECT")) as Part),
    };
    tx.write(compose(
        "INSERT INTO sweeps (agent_id, webhook_id, grant_id, after_id, through_id, owes_events, actor_id)
         SELECT {}, {}, {}, {}, {}, {}, {} FROM ({}) AS any_left",
        [
            value(genie),
            value(webhook),
            value(range.map(|range| range.grant_id)),
            value(range.map(|range| range.after)),
            value(range.map(|range| range.through)),
            value(owes_events),
            value(tx.actor_id),
            any_left,
        ],
    ))
}

/// Deletes the first few rows with the write itself, and queues the others.
pub(super) fn start(tx: &mut Tx, genie: GenieId, leftovers: Leftovers) -> Result<()> {
    for step in steps(genie, leftovers, tx.actor_id, AT_ONCE) {
        tx.write(step)?;
    }
    queue(tx, genie, leftovers)
}

/// The sweep that has waited longest. It goes to the back of the queue, whatever becomes of its batch.
pub async fn next_due(conn: &Conn) -> Result<Option<i64>> {
    let due = sweeps::table.filter(sweeps::due_at.le(diesel::dsl::now)).order(sweeps::due_at);
    let next = compose(
        "UPDATE sweeps SET due_at = clock_timestamp() WHERE sweeps.id = ({}) RETURNING sweeps.id",
        [Box::new(due.select(sweeps::id).limit(1).for_update().skip_locked())],
    );
    conn.optional(next.returning::<sql_types::BigInt>()).await
}

/// Runs one batch of a sweep in a transaction of its own, unless another instance is doing so.
pub async fn advance(conn: &Conn, id: i64) -> Result<()> {
    let row = sweeps::table.find(id);
    let claim = row.select(Sweep::as_select()).for_update().skip_locked();
    let ((), sweep) = try_join!(conn.begin(), conn.optional::<Sweep>(claim))?;
    let Some(sweep) = sweep else { return Ok(()) };
    let mut writes = Writes::default();
    if sweep.batch(conn).await? == 0 {
        writes.push(delete(row))?;
    }
    conn.commit(writes).await
}

/// A listing of the Genie's deliveries must pass over those that wait to be swept.
pub(super) async fn allow_for_deliveries(conn: &Conn, genie: GenieId) -> Result<()> {
    let of_webhooks =
        sweeps::table.filter(sweeps::agent_id.eq(genie).and(sweeps::webhook_id.is_not_null()));
    if conn.one(select(exists(of_webhooks))).await? {
        deadline::allow_for_rows(UNCOUNTED_ROWS);
    }
    Ok(())
}

/// The unfinished sweep of a deleted Genie, locked.
pub async fn of_genie(conn: &Conn, genie: Option<GenieId>) -> Result<Option<Sweep>> {
    let Some(genie) = genie else { return Ok(None) };
    let whole = sweeps::agent_id
        .eq(genie)
        .and(sweeps::webhook_id.is_null())
        .and(sweeps::grant_id.is_null());
    conn.optional(sweeps::table.filter(whole).select(Sweep::as_select()).for_update()).await
}

impl Sweep {
    /// Runs all its batches now, at a round trip each, however long that takes.
    pub async fn finish(self, tx: &mut Tx<'_>) -> Result<()> {
        while self.batch(tx.conn).await? > 0 {}
        tx.write(delete(sweeps::table.find(self.id)))
    }

    /// Returns how many rows it deleted.
    async fn batch(&self, conn: &Conn) -> Result<usize> {
        // Deleting an admission deletes its passes, which the first release didn't limit.
        deadline::allow_for_rows(UNCOUNTED_ROWS);
        let leftovers = match (self.webhook_id, self.grant_id, self.after_id, self.through_id) {
            (Some(id), ..) => Leftovers::DeliveriesOf(id),
            (_, Some(grant_id), Some(after), Some(through)) => Leftovers::Admissions {
                range: Range { grant_id, after, through },
                owes_events: self.owes_events,
            },
            _ => Leftovers::WholeGenie,
        };
        let steps = steps(self.agent_id, leftovers, self.actor_id, BATCH);
        let counts =
            futures_util::future::try_join_all(steps.into_iter().map(|step| conn.execute(step)));
        Ok(counts.await?.into_iter().sum())
    }
}

/// Statements that each delete up to `count` rows. The sweep is done when none deletes any.
fn steps<'a>(
    genie: GenieId,
    leftovers: Leftovers,
    actor_id: Option<Uuid>,
    count: i64,
) -> Vec<Part<'a>> {
    match leftovers {
        Leftovers::Admissions { range, owes_events: true } => {
            vec![Box::new(ending(range.first(count), value(actor_id)))]
        }
        Leftovers::Admissions { range, .. } => {
            vec![delete_by("admissions", "id", range.first(count))]
        }
        Leftovers::DeliveriesOf(id) => {
            vec![delete_by("deliveries", "id", deliveries_of(id, count))]
        }
        Leftovers::WholeGenie => genie_steps(genie, count),
    }
}

fn genie_steps<'a>(genie: GenieId, count: i64) -> Vec<Part<'a>> {
    let its_grants = grants::table.filter(grants::agent_id.eq(genie)).select(grants::id);
    let its_passes = passes::table.filter(passes::agent_id.eq(genie)).select(passes::digest);
    let its_requests = requests::table.filter(requests::agent_id.eq(genie)).select(requests::id);
    let its_deliveries =
        deliveries::table.filter(deliveries::agent_id.eq(genie)).select(deliveries::id);
    let its_events = events::table.filter(events::agent_id.eq(genie)).select(events::id);
    // Each grant's admissions become a sweep of their own.
    let grants = compose(
        "WITH deleted AS (
             DELETE FROM agent_access_grants AS grants WHERE grants.id = ANY (ARRAY ({}))
             RETURNING grants.id, grants.agent_id
         ), queued AS (
             INSERT INTO sweeps (agent_id, grant_id, after_id, through_id)
             SELECT deleted.agent_id, deleted.id, 0, {} FROM deleted,
                 LATERAL (SELECT FROM admissions WHERE admissions.grant_id = deleted.id
                          ORDER BY admissions.id LIMIT 1) AS any_left
         )
         SELECT FROM deleted",
        [Box::new(its_grants.order(grants::id).limit(count)), value(i64::MAX)],
    );
    // Agent users go only after the grants and passes, which foreign keys would delete all at once.
    let agent_users = compose(
        "DELETE FROM agent_users WHERE agent_users.ctid = ANY (ARRAY (
             SELECT listed.ctid FROM agent_users AS listed
             WHERE listed.agent_id = {} AND ({}) IS NULL AND ({}) IS NULL
             ORDER BY listed.seq LIMIT {}))",
        [
            value(genie),
            Box::new(its_grants.order(grants::id).limit(1)),
            Box::new(its_passes.order(passes::user_id).limit(1)),
            value(count),
        ],
    );
    let usage = [
        ("daily_admissions", "day"),
        ("daily_totals", "day"),
        ("daily_visitors", "day"),
        ("last_visits", "visitor_key"),
    ];
    let usage = usage.map(|(table, order)| {
        let its_rows = format!(
            "SELECT listed.ctid FROM {table} AS listed WHERE listed.agent_id = {{}}
             ORDER BY listed.{order} LIMIT {{}}"
        );
        delete_by(table, "ctid", Box::new(compose(its_rows, [value(genie), value(count)])))
    });
    let mut steps: Vec<Part> = vec![
        Box::new(grants),
        delete_by("passes", "digest", Box::new(its_passes.order(passes::user_id).limit(count))),
        Box::new(agent_users),
        delete_by(
            "agent_access_requests",
            "id",
            Box::new(its_requests.order(requests::seq).limit(count)),
        ),
        delete_by("deliveries", "id", Box::new(its_deliveries.order(deliveries::id).limit(count))),
        delete_by("events", "id", Box::new(its_events.order(events::id).limit(count))),
    ];
    steps.extend(usage);
    steps
}

fn deliveries_of<'a>(webhook: Uuid, count: i64) -> Part<'a> {
    Box::new(
        deliveries::table
            .filter(deliveries::webhook_id.eq(webhook))
            .select(deliveries::id)
            .limit(count),
    )
}

fn delete_by<'a>(table: &str, key: &str, keys: Part<'a>) -> Part<'a> {
    Box::new(compose(
        format!("DELETE FROM {table} WHERE {table}.{key} = ANY (ARRAY ({{}}))"),
        [keys],
    ))
}
