//! Deleting rows that have served their purpose. No verdict depends on it.

use super::prelude::*;
use crate::db::{Line, Pool};

/// Small enough that no statement holds locks for long.
const BATCH: usize = 1000;

const SPENT: [(&str, &str); 12] = [
    ("deliveries", "spent.state = 'delivered' AND spent.finished_at < now() - interval '7 days'"),
    ("deliveries", "spent.state = 'failed' AND spent.finished_at < now() - interval '30 days'"),
    ("idempotency_records", "spent.expires_at < now()"),
    ("passes", "spent.expires_at < now()"),
    ("sessions", "spent.expires_at < now()"),
    ("sign_in_codes", "spent.expires_at < now()"),
    ("quota_uses", "spent.expires_at < now()"),
    ("email_codes", "spent.expires_at < now()"),
    ("daily_admissions", "spent.day + 90 <= utc_today()"),
    ("daily_totals", "spent.day + 90 <= utc_today()"),
    ("daily_visitors", "spent.day + 90 <= utc_today()"),
    ("last_visits", "spent.day <= utc_today() - 365"),
];

pub async fn run(db: &Pool, line: Line) -> Result<()> {
    for (table, spent) in SPENT {
        let delete = format!(
            "DELETE FROM {table} WHERE {table}.ctid = ANY (ARRAY (
                 SELECT spent.ctid FROM {table} AS spent WHERE {spent} LIMIT {BATCH} FOR UPDATE SKIP LOCKED))"
        );
        while db.run(line, async |conn| conn.execute(sql(&delete)).await).await? == BATCH {}
    }
    Ok(())
}
