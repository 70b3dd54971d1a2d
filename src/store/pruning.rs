//! Deletes expired and old rows. Pruning only frees space, and never changes anyone's access or the
//! usage that counts against their limits.

use time::Date;

use super::events::is_of_no_genie;
use super::former_genies::KEPT_SECONDS;
use super::prelude::*;
use crate::db::Writes;

/// Each cleanup DELETE removes at most this many old rows, so that it holds no lock for long.
const BATCH: i64 = 1000;
/// The smaller batch size for merging visitors' old daily usage rows. Merging takes a lock for each
/// visitor, and Postgres has room for only a few thousand locks.
const LOCKING_BATCH: i64 = 200;
const DAY: f64 = 86_400.0;

/// Deletes a limited number of expired or old rows from each table, and returns how many rows
/// it dealt with.
pub async fn delete_batches(conn: &Conn) -> Result<usize> {
    let mut writes = Writes::default();
    macro_rules! prune {
        ($($table:ident where $is_spent:expr;)*) => {
            $(
                let batch = $table::table.filter($is_spent).select(ctid()).limit(BATCH);
                writes.push(delete($table::table.filter(IsAmong(ctid(), batch.for_update().skip_locked()))))?;
            )*
        };
    }
    // Failed mail goes first, as a delivered mail may be kept only because an earlier one failed.
    for (state, days) in [("failed", 30), ("delivered", 7)] {
        let deliveries = Sql::new(include_str!("sql/prune_deliveries.sql"));
        writes.push(deliveries.bind(state).bind(days).bind(BATCH))?;
    }
    let is_a_year_old = || last_visits::day.le(days_before(utc_today(), 365).nullable());
    prune! {
        events where is_of_no_genie().and(events::created_at.lt(from_now(-KEPT_SECONDS)));
        idempotency_records where idempotency_records::expires_at.lt(NOW);
        passes where passes::expires_at.lt(NOW);
        sessions where sessions::expires_at.lt(NOW);
        sign_in_codes where sign_in_codes::expires_at.lt(NOW);
        quota_uses where quota_uses::expires_at.lt(NOW);
        email_codes where email_codes::expires_at.lt(NOW);
        daily_admissions where is_past_retention(daily_admissions::day);
        holds where holds::expires_at.lt(NOW);
        limits_reached where limits_reached::ends_at.lt(from_now(-DAY).nullable()).and(not(limits_reached::owes_mail));
        last_visits where is_a_year_old().and(last_visits::visitor_id.is_null());
    }
    // An old `last_visits` row that stores a visitor id is kept, and only its visit time is
    // cleared, because an app may still ask about the visitor by that id.
    let with_id = is_a_year_old().and(last_visits::visitor_id.is_not_null());
    let batch = last_visits::table.filter(with_id).select(ctid()).limit(BATCH);
    let old_visits = last_visits::table.filter(IsAmong(ctid(), batch.for_update().skip_locked()));
    let no_time = (last_visits::seen_at.eq(None::<Timestamp>), last_visits::day.eq(None::<Date>));
    writes.push(update(old_visits).set(no_time))?;
    writes.push(Sql::new(include_str!("sql/prune_requests.sql")).bind(BATCH))?;
    writes.push(Sql::new(include_str!("sql/prune_former_genies.sql")).bind(BATCH))?;
    writes.push(Sql::new(include_str!("sql/merge_old_genie_days.sql")).bind(BATCH))?;
    writes.push(Sql::new(include_str!("sql/merge_old_visitor_days.sql")).bind(LOCKING_BATCH))?;
    conn.execute_all(writes).await
}
