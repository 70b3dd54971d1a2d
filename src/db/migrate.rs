use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use diesel::ExpressionMethods;
use diesel::connection::InstrumentationEvent;
use diesel::migration::{Migration, MigrationSource, MigrationVersion};
use diesel::pg::Pg;
use diesel::pg::sql_state::{LOCK_NOT_AVAILABLE, T_R_DEADLOCK_DETECTED};
use diesel::result::Error::DatabaseError;
use diesel_async::AsyncConnection;
use diesel_async::{AsyncMigrationHarness, AsyncPgConnection, SimpleAsyncConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};
use tracing::info;

use super::connect::{Opened, ServerFull, backend_exit, lock_timeout};
use super::functions::to_regclass;
use super::prelude::{Sql, set_config};
use super::{Conn, Database, encoding};
use crate::domain::error::Error;

const MIGRATIONS: EmbeddedMigrations = embed_migrations!();

const RETRY_DELAY: Duration = Duration::from_millis(500);
/// How long to keep retrying while Postgres refuses new connections because it has too many.
const SERVER_FULL_TIMEOUT: Duration = Duration::from_secs(30);

/// Takes a lock, held until the connection closes, so that only one process migrates at a time.
/// Then creates the schema if it is missing. `CREATE SCHEMA IF NOT EXISTS` isn't used, because it
/// demands the CREATE privilege on the database even when the schema exists.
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
    let Opened { mut pg, socket, is_read_only } = connect(database).await?;
    let is_in_use = socket.drive(has_migrations_table(&mut pg)).await?;
    socket.drive(encoding::check(&mut pg, is_in_use)).await?;
    let applied = match is_read_only {
        true => require_up_to_date(Conn::new(pg, socket), is_in_use).await.and(Ok(0)),
        false => { socket }.drive(apply_pending(pg)).await,
    };
    backend_exit().await;
    applied
}

async fn has_migrations_table(pg: &mut AsyncPgConnection) -> Result<bool> {
    let exists = diesel::select(to_regclass("__diesel_schema_migrations").is_not_null());
    Ok(diesel_async::RunQueryDsl::get_result(exists, pg).await?)
}

async fn apply_pending(mut pg: AsyncPgConnection) -> Result<usize> {
    pg.batch_execute(PREPARE).await.context("can't set up the schema genie_access")?;
    // A migration that waits for a table lock blocks other queries, so each wait is kept short.
    let set_timeout = diesel::select(set_config("lock_timeout", lock_timeout(), false));
    diesel_async::RunQueryDsl::execute(set_timeout, &mut pg).await?;
    let was_blocked = watch_for_locks(&mut pg);
    // Diesel's migration harness blocks, so it must run off the async runtime's thread.
    let applied = tokio::task::spawn_blocking(move || {
        let mut harness = AsyncMigrationHarness::new(pg);
        refuse_newer_schema(&harness.applied_migrations().map_err(|cause| anyhow!(cause))?)?;
        let pending = harness.pending_migrations(MIGRATIONS).map_err(|cause| anyhow!(cause))?;
        pending.iter().try_for_each(|migration| apply(&mut harness, migration, &was_blocked))?;
        Ok(pending.len())
    });
    applied.await?
}

async fn connect(database: &Database) -> Result<Opened> {
    let started = Instant::now();
    loop {
        let attempt = async {
            database.require_suitable().await?;
            database.connect().await
        };
        match attempt.await {
            Err(cause) if cause.is::<ServerFull>() && started.elapsed() < SERVER_FULL_TIMEOUT => {
                tokio::time::sleep(RETRY_DELAY).await;
            }
            outcome => return outcome,
        }
    }
}

/// Fails unless a read-only database has exactly this release's migrations. Diesel's migration
/// runner can't check that, as it starts by creating its own table.
async fn require_up_to_date(conn: Conn, is_in_use: bool) -> Result<()> {
    let versions =
        Sql::new("SELECT applied.version::text FROM __diesel_schema_migrations AS applied");
    let applied: Vec<String> = match is_in_use {
        true => conn.socket.drive(conn.rows(versions)).await.map_err(Error::into_cause)?,
        false => Vec::new(),
    };
    let applied: Vec<_> = applied.into_iter().map(MigrationVersion::from).collect();
    refuse_newer_schema(&applied)?;
    ensure!(
        applied.len() == known()?.len(),
        "the database is read-only, and its schema needs migrating. Make it writable: on a hosted \
         one that is full, free some space or raise the limit"
    );
    Ok(())
}

/// Returns a flag that is set when a statement fails on a lock timeout or a deadlock. Diesel's
/// migration harness reports errors only as Postgres's localised text, which can't be matched.
fn watch_for_locks(pg: &mut AsyncPgConnection) -> Arc<AtomicBool> {
    let was_blocked = Arc::new(AtomicBool::new(false));
    let flag = was_blocked.clone();
    pg.set_instrumentation(move |event: InstrumentationEvent<'_>| {
        if let InstrumentationEvent::FinishQuery { error: Some(DatabaseError(_, info)), .. } = event
            && matches!(info.sqlstate(), Some(LOCK_NOT_AVAILABLE | T_R_DEADLOCK_DETECTED))
        {
            flag.store(true, Relaxed);
        }
    });
    was_blocked
}

/// Runs one migration, and retries for as long as it fails because a table is locked.
fn apply(
    harness: &mut impl MigrationHarness<Pg>,
    migration: &dyn Migration<Pg>,
    was_blocked: &AtomicBool,
) -> Result<()> {
    let mut attempts = 0;
    while let Err(cause) = harness.run_migration(migration) {
        ensure!(was_blocked.swap(false, Relaxed), "{cause}");
        if attempts % 20 == 0 {
            info!(migration = %migration.name(), "waiting for another transaction to end");
        }
        attempts += 1;
        std::thread::sleep(RETRY_DELAY);
    }
    Ok(())
}

fn known() -> Result<Vec<Box<dyn Migration<Pg>>>> {
    MigrationSource::<Pg>::migrations(&MIGRATIONS).map_err(|cause| anyhow!(cause))
}

fn refuse_newer_schema(applied: &[MigrationVersion]) -> Result<()> {
    let known = known()?;
    for version in applied {
        ensure!(
            known.iter().any(|migration| migration.name().version() == *version),
            "the database's schema is newer than genie-access {}: it has the migration {version}. \
             Run the release that applied it, or a later one",
            env!("CARGO_PKG_VERSION")
        );
    }
    Ok(())
}
