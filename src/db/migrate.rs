//! The embedded migrations.

use anyhow::{Context, Result, anyhow, ensure};
use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel_async::{AsyncMigrationHarness, SimpleAsyncConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::Database;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!();

/// Instances that start together take turns. The lock ends with the connection. The schema is
/// looked for first, because `IF NOT EXISTS` needs the right to create even when it does exist.
const PREPARE: &str = "
    SET lock_timeout = 0;
    SET statement_timeout = 0;
    RESET enable_seqscan; RESET enable_bitmapscan; RESET enable_hashjoin; RESET enable_mergejoin;
    SELECT pg_advisory_lock(hashtextextended('genie_access.migrations', 0));
    DO $$ BEGIN
        IF to_regnamespace('genie_access') IS NULL THEN CREATE SCHEMA genie_access; END IF;
        IF NOT has_schema_privilege('genie_access', 'USAGE')
            OR NOT has_schema_privilege('genie_access', 'CREATE')
        THEN RAISE insufficient_privilege; END IF;
    EXCEPTION WHEN insufficient_privilege THEN
        RAISE 'the role lacks the right. Have an administrator run: %', format(
            CASE WHEN to_regnamespace('genie_access') IS NULL
                THEN 'CREATE SCHEMA genie_access AUTHORIZATION %I'
                ELSE 'ALTER SCHEMA genie_access OWNER TO %I' END, current_user);
    END $$;
";

/// Brings the schema up to date, and returns how many migrations that took.
pub async fn run(database: &Database) -> Result<usize> {
    database.require_own_session().await?;
    let mut conn = database.connect().await?;
    conn.batch_execute(PREPARE).await.context("can't set up the schema genie_access")?;
    // The harness blocks, which actix's runtime allows only on a thread of its own.
    tokio::task::spawn_blocking(move || {
        let mut harness = AsyncMigrationHarness::new(conn);
        refuse_newer_schema(&mut harness)?;
        let applied = harness.run_pending_migrations(MIGRATIONS).map_err(|cause| anyhow!(cause))?;
        Ok(applied.len())
    })
    .await?
}

fn refuse_newer_schema(harness: &mut impl MigrationHarness<Pg>) -> Result<()> {
    let known = MigrationSource::<Pg>::migrations(&MIGRATIONS).map_err(|cause| anyhow!(cause))?;
    for version in harness.applied_migrations().map_err(|cause| anyhow!(cause))? {
        ensure!(
            known.iter().any(|migration| migration.name().version() == version),
            "the database's schema is newer than genie-access {}: it has the migration {version}. \
             Run the release that applied it, or a later one",
            env!("CARGO_PKG_VERSION")
        );
    }
    Ok(())
}
