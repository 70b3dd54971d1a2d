//! The embedded migrations.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use diesel::connection::InstrumentationEvent;
use diesel::migration::{Migration, MigrationSource};
use diesel::pg::Pg;
use diesel::pg::sql_state::{LOCK_NOT_AVAILABLE, T_R_DEADLOCK_DETECTED};
use diesel::result::Error::DatabaseError;
use diesel_async::AsyncConnection;
use diesel_async::{AsyncMigrationHarness, AsyncPgConnection, SimpleAsyncConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};
use tracing::info;

use super::Database;
use super::connect::{ServerFull, backend_exit, lock_patience};

const MIGRATIONS: EmbeddedMigrations = embed_migrations!();

const PAUSE: Duration = Duration::from_millis(500);
/// How long to wait for a server that has no free connection.
const CONNECTION_PATIENCE: Duration = Duration::from_secs(30);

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
    let mut pg = connect(database).await?;
    pg.batch_execute(PREPARE).await.context("can't set up the schema genie_access")?;
    // Queries queue up behind a migration that waits for a table, so it waits only briefly each time.
    pg.batch_execute(&format!("SET lock_timeout = {}", lock_patience())).await?;
    let met_lock = watch_for_locks(&mut pg);
    // The harness blocks, which actix's runtime allows only on a thread of its own.
    let applied = tokio::task::spawn_blocking(move || {
        let mut harness = AsyncMigrationHarness::new(pg);
        refuse_newer_schema(&mut harness)?;
        let pending = harness.pending_migrations(MIGRATIONS).map_err(|cause| anyhow!(cause))?;
        pending.iter().try_for_each(|migration| apply(&mut harness, migration, &met_lock))?;
        Ok(pending.len())
    });
    let applied = applied.await?;
    backend_exit().await;
    applied
}

async fn connect(database: &Database) -> Result<AsyncPgConnection> {
    let started = Instant::now();
    loop {
        let attempt = async {
            database.require_own_session().await?;
            database.connect().await
        };
        match attempt.await {
            Err(cause) if cause.is::<ServerFull>() && started.elapsed() < CONNECTION_PATIENCE => {
                tokio::time::sleep(PAUSE).await;
            }
            outcome => return outcome,
        }
    }
}

/// The harness reports a failure only as text, which is in the server's language.
fn watch_for_locks(pg: &mut AsyncPgConnection) -> Arc<AtomicBool> {
    let met_lock = Arc::new(AtomicBool::new(false));
    let flag = met_lock.clone();
    pg.set_instrumentation(move |event: InstrumentationEvent<'_>| {
        if let InstrumentationEvent::FinishQuery { error: Some(DatabaseError(_, info)), .. } = event
            && matches!(info.sqlstate(), Some(LOCK_NOT_AVAILABLE | T_R_DEADLOCK_DETECTED))
        {
            flag.store(true, Relaxed);
        }
    });
    met_lock
}

/// Tries again for as long as a table that it must change is in use.
fn apply(
    harness: &mut impl MigrationHarness<Pg>,
    migration: &dyn Migration<Pg>,
    met_lock: &AtomicBool,
) -> Result<()> {
    let mut attempts = 0;
    while let Err(cause) = harness.run_migration(migration) {
        ensure!(met_lock.swap(false, Relaxed), "{cause}");
        if attempts % 20 == 0 {
            info!(migration = %migration.name(), "waiting for another transaction to end");
        }
        attempts += 1;
        std::thread::sleep(PAUSE);
    }
    Ok(())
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
