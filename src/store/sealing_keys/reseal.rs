//! Encrypts what older keys sealed again, with the current key.

use diesel::sql_types::{Binary, Nullable, Text};

use crate::db::prelude::*;
use crate::db::{Line, Pool};
use crate::domain::error::Result;
use crate::domain::keyring::{Keyring, Sealed};

/// A batch ends at either limit, which keeps it well inside the deadline and its locks short.
const BATCH_ROWS: usize = 500;
const BATCH_BYTES: usize = 2 << 20;

struct SealedColumn {
    table: &'static str,
    name: &'static str,
    key: PrimaryKey,
}

struct PrimaryKey {
    name: &'static str,
    sql_type: &'static str,
    below_all: &'static str,
}

const NUMBER: PrimaryKey = PrimaryKey { name: "id", sql_type: "bigint", below_all: "0" };
const UUID: PrimaryKey =
    PrimaryKey { name: "id", sql_type: "uuid", below_all: "00000000-0000-0000-0000-000000000000" };
const SCOPE: PrimaryKey = PrimaryKey { name: "scope_digest", sql_type: "bytea", below_all: "" };

const COLUMNS: [SealedColumn; 4] = [
    SealedColumn { table: "agent_access_grants", name: "token_sealed", key: NUMBER },
    SealedColumn { table: "webhooks", name: "secret_sealed", key: UUID },
    SealedColumn { table: "deliveries", name: "content_sealed", key: NUMBER },
    SealedColumn { table: "idempotency_records", name: "answer_sealed", key: SCOPE },
];

#[derive(Queryable)]
struct Row {
    key: String,
    /// The value, if another key than the current one sealed it.
    stale: Option<Sealed>,
}

/// Goes through every sealed column once, and returns how many values it found under an older key.
pub async fn everything(db: &Pool, keyring: &Keyring) -> Result<usize> {
    let mut found = 0;
    for column in &COLUMNS {
        let mut after = column.key.below_all.to_owned();
        loop {
            let rows =
                db.run(Line::None, async |conn| column.read(conn, keyring, &after).await).await?;
            let Some(last) = rows.last() else { break };
            after.clone_from(&last.key);
            let (keys, stale): (Vec<_>, Vec<_>) =
                rows.into_iter().filter_map(|row| Some((row.key, row.stale?))).unzip();
            if !keys.is_empty() {
                db.run(Line::None, async |conn| column.reseal(conn, keyring, &keys, &stale).await)
                    .await?;
            }
            found += keys.len();
        }
    }
    Ok(found)
}

impl SealedColumn {
    /// Rows that need nothing count towards the batch, or finding the others could take too long.
    async fn read(&self, conn: &Conn, keyring: &Keyring, after: &str) -> Result<Vec<Row>> {
        let Self { table, name, key: PrimaryKey { name: key, sql_type, .. } } = self;
        let batch = sql(format!(
            "SELECT {key}::text AS key,
                    CASE WHEN substring({name} FOR length($2)) <> $2 THEN {name} END AS stale
             FROM (SELECT {key}, {name}, sum(length({name})) OVER earlier AS bytes_before
                   FROM {table} WHERE {key} > $1::{sql_type}
                   WINDOW earlier AS (ORDER BY {key} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                   ORDER BY {key} LIMIT {BATCH_ROWS}) AS batch
             WHERE coalesce(bytes_before, 0) < {BATCH_BYTES}
             ORDER BY batch.{key}"
        ));
        conn.rows(
            batch.bind(after).bind(keyring.fingerprint()).returning::<(Text, Nullable<Binary>)>(),
        )
        .await
    }

    /// A value that a call has replaced since it was read is left alone.
    async fn reseal(
        &self,
        conn: &Conn,
        keyring: &Keyring,
        keys: &[String],
        stale: &[Sealed],
    ) -> Result<()> {
        let Self { table, name, key: PrimaryKey { name: key, sql_type, .. } } = self;
        let fresh = stale.iter().map(|sealed| keyring.seal(keyring.open(sealed)?));
        let fresh = fresh
            .collect::<anyhow::Result<Vec<_>>>()
            .map_err(|cause| cause.context(format!("cannot read {table}.{name}")))?;
        let update = sql(format!(
            "UPDATE {table} SET {name} = batch.fresh
             FROM unnest($1, $2, $3) AS batch (key, stale, fresh)
             WHERE {table}.{key} = batch.key::{sql_type} AND {table}.{name} = batch.stale"
        ));
        conn.execute(update.bind(keys).bind(stale).bind(fresh)).await?;
        Ok(())
    }
}
