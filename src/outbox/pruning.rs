//! Deletes rows that have served their purpose. No verdict depends on it.

use crate::db::Pool;
use crate::db::prelude::*;
use crate::domain::error::Result;

/// Small enough that no statement holds locks for long.
const BATCH: usize = 1000;

const SPENT: [(&str, &str); 7] = [
    ("deliveries", "state = 'delivered' AND finished_at < now() - interval '7 days'"),
    ("deliveries", "state = 'failed' AND finished_at < now() - interval '30 days'"),
    ("idempotency_records", "expires_at < now()"),
    ("passes", "expires_at < now()"),
    ("sessions", "expires_at < now()"),
    ("sign_in_codes", "expires_at < now()"),
    ("quota_uses", "expires_at < now()"),
];

pub async fn run(db: &Pool) -> Result<()> {
    for (table, spent) in SPENT {
        let delete = format!(
            "DELETE FROM {table} WHERE ctid = ANY (ARRAY (
                 SELECT ctid FROM {table} WHERE {spent} LIMIT {BATCH} FOR UPDATE SKIP LOCKED))"
        );
        while db.with(async |conn| Ok(sql(delete.clone()).execute(conn).await?)).await? == BATCH {}
    }
    Ok(())
}
