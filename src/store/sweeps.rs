//! Deletes, in small background batches, rows left by revoked access or a deleted Genie or webhook.
//!
//! Those rows give no access meanwhile, because every query reaches them only through the deleted
//! parent row. Only two writes take time in proportion to what they delete: `delete-profile`, which
//! erases before it answers, and a `save-genie` that reuses the id of a deleted Genie.

use super::changes::{Batch, ending};
use super::prelude::*;
use super::webhooks::NO_GENIE;
use crate::db::{Writes, deadline};
use crate::rules::changes::AdmissionRange;

/// An API call that deletes data removes this many rows per table itself, and queues the rest.
pub(super) const AT_ONCE: i32 = 20;
/// Background deletion removes this many rows per table at a time, to hold its locks only briefly.
const BATCH: i32 = 500;

/// A queued background job that deletes a webhook's deliveries, or a range of the `admissions` rows
/// that record whom one share link let in, or else all of a Genie's rows.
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

/// Deletes the first few rows of a deleted Genie, and queues the rest for background deletion.
pub(super) fn start_for_genie(tx: &mut Tx, genie: GenieId) -> Result<()> {
    delete_of_genie(&mut tx.writes, genie, AT_ONCE)?;
    tx.write(insert_into(sweeps::table).values(sweeps::agent_id.eq(genie)))
}

/// Deletes the first few calls of a deleted webhook, and queues any others for background deletion.
pub(super) fn start_for_webhook(tx: &mut Tx, genie: GenieId, webhook: Uuid) -> Result<()> {
    delete_of_webhook(&mut tx.writes, webhook, AT_ONCE)?;
    let any_left = deliveries::table.filter(deliveries::webhook_id.eq(webhook)).limit(1);
    let sweep = any_left.select((genie.into_sql::<sql_types::Uuid>(), deliveries::webhook_id));
    let columns = (sweeps::agent_id, sweeps::webhook_id);
    tx.write(insert_into(sweeps::table).values(sweep).into_columns(columns))
}

/// Queues the deletion of the calls of a deleted webhook for many Genies. Writes queue such calls
/// without locking the webhook, so a second deletion follows when any write under way has ended.
pub(super) fn start_for_subscriber(tx: &mut Tx, webhook: Uuid) -> Result<()> {
    start_for_webhook(tx, NO_GENIE, webhook)?;
    tx.write(insert_into(sweeps::table).values((
        sweeps::agent_id.eq(NO_GENIE),
        sweeps::webhook_id.eq(webhook),
        sweeps::due_at.eq(from_now(deadline::FOR_SLOW_WORK.as_secs_f64())),
    )))
}

/// Returns the longest-waiting background deletion's id, and moves it to the back of the queue.
pub async fn next_due(conn: &Conn) -> Result<Option<i64>> {
    let due = sweeps::table.filter(sweeps::due_at.le(NOW)).order(sweeps::due_at).select(sweeps::id);
    let next = sweeps::table.filter(IsAmong(sweeps::id, due.limit(1).for_update().skip_locked()));
    conn.optional(update(next).set(sweeps::due_at.eq(clock_timestamp())).returning(sweeps::id))
        .await
}

/// Returns the seconds until the next queued background deletion is due, capped at a day.
pub async fn until_due(conn: &Conn) -> Result<f64> {
    conn.one(sweeps::table.select(seconds_until(diesel::dsl::min(sweeps::due_at)))).await
}

/// Runs one batch of a queued deletion unless another process has it locked. Dequeues it when done.
pub async fn advance(tx: &mut Tx<'_>, id: i64) -> Result<()> {
    let row = sweeps::table.find(id);
    let unlocked = row.select(Sweep::as_select()).for_update().skip_locked();
    match tx.conn.optional::<Sweep>(unlocked).await? {
        Some(sweep) if sweep.batch(tx.conn).await? == 0 => tx.write(delete(row)),
        _ => Ok(()),
    }
}

/// Finds and locks the unfinished background job that removes a deleted Genie's rows.
pub async fn of_genie(conn: &Conn, genie: Option<GenieId>) -> Result<Option<Sweep>> {
    let Some(genie) = genie else { return Ok(None) };
    let whole = sweeps::agent_id
        .eq(genie)
        .and(sweeps::webhook_id.is_null())
        .and(sweeps::grant_id.is_null());
    conn.optional(sweeps::table.filter(whole).select(Sweep::as_select()).for_update()).await
}

/// Deletes the first `$count` matching rows. `by` names a sort column, so that an index is used.
macro_rules! delete_first {
    ($writes:expr, $count:expr, $table:ident where $condition:expr $(, by $order:ident)?) => {{
        let first = $table::table.filter($condition)$(.order($table::$order))?.limit($count.into());
        $writes.push(delete($table::table.filter(IsAmong(ctid(), first.select(ctid())))))
    }};
}

impl Sweep {
    /// Runs this background deletion to its end now, with one round trip for each batch.
    pub async fn finish(self, tx: &mut Tx<'_>) -> Result<()> {
        while self.batch(tx.conn).await? > 0 {}
        tx.write(delete(sweeps::table.find(self.id)))
    }

    /// Deletes this job's next batch of rows, and returns how many changed, or zero when done.
    async fn batch(&self, conn: &Conn) -> Result<usize> {
        // A batch can be slow, as old data may hold any number of access tokens for one visitor.
        deadline::allow(deadline::FOR_SLOW_WORK);
        let (mut writes, genie) = (Writes::default(), self.agent_id);
        match (self.webhook_id, self.grant_id, self.after_id, self.through_id) {
            (Some(webhook), ..) => delete_of_webhook(&mut writes, webhook, BATCH)?,
            (_, Some(grant_id), Some(after), Some(through)) if self.owes_events => {
                let range = AdmissionRange { genie, grant_id, after, through, owes_events: true };
                writes.push(ending(&[], &[range], &[], self.actor_id, Batch::Next(BATCH)))?;
            }
            (_, Some(grant), Some(after), Some(through)) => {
                let in_range = admissions::id.gt(after).and(admissions::id.le(through));
                delete_first!(writes, BATCH, admissions where admissions::grant_id.eq(grant).and(in_range), by id)?;
            }
            _ => {
                super::former_genies::scrub_next(&mut writes, genie, BATCH)?;
                delete_of_genie(&mut writes, genie, BATCH)?;
            }
        }
        conn.execute_all(writes).await
    }
}

fn delete_of_webhook(writes: &mut Writes, webhook: Uuid, count: i32) -> Result<()> {
    delete_first!(writes, count, deliveries where deliveries::webhook_id.eq(webhook))
}

fn delete_of_genie(writes: &mut Writes, genie: GenieId, count: i32) -> Result<()> {
    macro_rules! delete_from {
        ($($table:ident by $order:ident),*) => {
            $(delete_first!(writes, count, $table where $table::agent_id.eq(genie), by $order)?;)*
        };
    }
    // Each share link deleted below gets a background job to delete its rows in `admissions`.
    let its_grants =
        grants::table.filter(grants::agent_id.eq(genie)).order(grants::id).select(grants::id);
    let admitted =
        admissions::table.filter(admissions::grant_id.eq(grants::id)).order(admissions::id);
    let (from, through) =
        (0.into_sql::<Nullable<BigInt>>(), i64::MAX.into_sql::<Nullable<BigInt>>());
    let with_admissions = grants::table
        .filter(IsAmong(grants::id, its_grants.limit(count.into())))
        .filter(admitted.select(admissions::id).single_value().is_not_null())
        .select((grants::agent_id, grants::id.nullable(), from, through));
    let columns = (sweeps::agent_id, sweeps::grant_id, sweeps::after_id, sweeps::through_id);
    writes.push(insert_into(sweeps::table).values(with_admissions).into_columns(columns))?;
    delete_from!(grants by id, passes by user_id);

    // `agent_users` rows go last, as their ON DELETE CASCADE could otherwise remove countless rows.
    let its_passes = passes::table
        .filter(passes::agent_id.eq(genie))
        .order(passes::user_id)
        .select(passes::digest);
    let are_last = its_grants.single_value().is_null().and(its_passes.single_value().is_null());
    delete_first!(writes, count, agent_users where agent_users::agent_id.eq(genie).and(are_last), by seq)?;
    delete_from!(requests by seq, deliveries by id, last_visits by visitor_key);
    // Events are kept for the former owner, except those of a Genie that an older release deleted.
    let is_not_kept = events::id.nullable().gt(select(last_deleted_event(genie)).single_value());
    delete_first!(writes, count, events where events::agent_id.eq(genie).and(is_not_kept), by id)?;
    delete_from!(daily_admissions by day, daily_totals by day, daily_visitors by day);
    delete_from!(holds by id, limits_reached by visitor_key, blocks by id);
    delete_from!(imported_rows by digest);
    Ok(())
}
