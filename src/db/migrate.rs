//! The embedded migrations.

use anyhow::{Context, Result, anyhow};
use diesel_async::{AsyncMigrationHarness, SimpleAsyncConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::Database;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!();

/// Instances that start together take turns. The lock ends with the connection. The schema is
/// looked for first, because `IF NOT EXISTS` needs the right to create even when it does exist.
const PREPARE: &str = "
    SELECT pg_advisory_lock(hashtextextended('genie_access.migrations', 0));
    DO $$ BEGIN
        IF to_regnamespace('genie_access') IS NULL THEN CREATE SCHEMA genie_access; END IF;
    END $$;
";

/// Brings the schema up to date, and returns how many migrations that took.
pub async fn run(database: &Database) -> Result<usize> {
    let mut conn = database.connect().await?;
    conn.batch_execute(PREPARE).await.context("can't create the schema genie_access")?;
    // The harness blocks, which actix's runtime allows only on a thread of its own.
    tokio::task::spawn_blocking(move || {
        let mut harness = AsyncMigrationHarness::new(conn);
        let applied = harness.run_pending_migrations(MIGRATIONS).map_err(|cause| anyhow!(cause))?;
        Ok(applied.len())
    })
    .await?
}
