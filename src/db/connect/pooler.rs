//! Detects a connection pooler, such as PgBouncer, that lets clients share one Postgres session.
//!
//! One client sets a session variable as a mark. If it loses the mark, or a second client sees it,
//! sessions are shared. If no second client can connect, the first takes an advisory lock and
//! disconnects instead: the lock is released only if the session was that client's alone.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use tokio::time::timeout;
use tokio_postgres::Client;
use uuid::Uuid;

use super::address::HostAddress;
use super::hosts::Hosts;
use super::server::{RawConnection, is_true};
use super::{UNREACHABLE, backend_exit};

/// When testing whether a pooler such as PgBouncer shares Postgres sessions between clients, we
/// wait this long for a second connection, or for a disconnected client's lock to be released.
pub const PROBE_TIMEOUT: Duration = Duration::from_secs(3);

/// How many times we query a session variable to find out whether a connection pooler shares
/// Postgres sessions between clients. One query may get the client's own session by chance.
const PROBES: usize = 3;

const NEED: &str =
    "genie-access needs a session of its own, for settings, prepared statements and a lock";
const USUAL_REMEDY: &str =
    "Use the provider's direct or session-mode URL, or set pool_mode = session";

pub async fn refuse_shared_sessions(
    session: RawConnection,
    hosts: &Hosts,
    may_open_another: bool,
) -> Result<()> {
    let known_remedy = hosts.addresses().find_map(providers_remedy);
    let remedy = known_remedy.as_deref().unwrap_or(USUAL_REMEDY);
    let refusal = |mode| format!("DATABASE_URL leads to a pooler in {mode} mode. {NEED}. {remedy}");

    let marker = spawn_connection(session);
    if let Err(error) = marker.batch_execute("BEGIN").await {
        if error.as_db_error().is_some_and(|error| error.message().contains("statement pooling")) {
            bail!(refusal("statement"));
        }
        return Err(error.into());
    }
    let mark = Uuid::new_v4().to_string();
    is_true(&marker, "SELECT set_config('genie_access.probe', $1, false) = $1", Some(&mark))
        .await?;
    marker.batch_execute("COMMIT").await?;

    let witness = match may_open_another {
        true => timeout(PROBE_TIMEOUT, hosts.open())
            .await
            .ok()
            .and_then(Result::ok)
            .map(spawn_connection),
        false => None,
    };
    let is_marked = "SELECT current_setting('genie_access.probe', true) = $1";
    for _ in 0..PROBES {
        let lost = !is_true(&marker, is_marked, Some(&mark)).await?;
        let leaked = match &witness {
            Some(witness) => is_true(witness, is_marked, Some(&mark)).await?,
            None => false,
        };
        ensure!(!lost && !leaked, refusal("transaction"));
    }
    // A pooler that shares Postgres sessions may pass the test above by chance. So we stop here
    // only if the second client, `witness`, took part and the URL doesn't look like that of a known
    // transaction-mode pooler. Otherwise `session_ends_with` runs a further test.
    if witness.is_some() && known_remedy.is_none() {
        return Ok(());
    }
    drop(witness);
    ensure!(
        session_ends_with(marker, hosts).await?,
        "DATABASE_URL leads to a pooler in transaction mode, or to one that doesn't reset a \
         session when its client leaves. {NEED}. {remedy}"
    );
    Ok(())
}

/// Says how to bypass the connection pooler of a Postgres host that looks like Neon or Supabase.
fn providers_remedy(address: &HostAddress) -> Option<String> {
    let HostAddress::Tcp { name, port, .. } = address else { return None };
    if let Some((endpoint, domain)) = name.split_once('.')
        && let Some(endpoint) = endpoint.strip_suffix("-pooler")
    {
        return Some(format!("On Neon, remove -pooler from the host: use {endpoint}.{domain}"));
    }
    (*port == 6543)
        .then(|| format!("On Supabase, change the port from 6543 to 5432: use {name}:5432"))
}

/// Whether the Postgres session ends when `client` disconnects, judged by whether an advisory lock
/// that `client` took is released. Every session can see the lock, so any new connection can check.
async fn session_ends_with(client: Client, hosts: &Hosts) -> Result<bool> {
    let key = getrandom::u32()?.to_string();
    is_true(&client, "SELECT true FROM pg_advisory_lock($1::bigint)", Some(&key)).await?;
    drop(client);
    backend_exit().await;

    let successor = spawn_connection(hosts.open().await.context(UNREACHABLE)?);
    let is_locked =
        "SELECT true FROM pg_locks WHERE locktype = 'advisory' AND classid = 0 AND objid = $1::oid";
    let started = Instant::now();
    while is_true(&successor, is_locked, Some(&key)).await? {
        if started.elapsed() > PROBE_TIMEOUT {
            // This frees the lock if a connection pooler gave `successor` the session of `client`.
            is_true(&successor, "SELECT pg_advisory_unlock($1::bigint)", Some(&key)).await.ok();
            return Ok(false);
        }
        backend_exit().await;
    }
    Ok(true)
}

fn spawn_connection(RawConnection { client, connection, .. }: RawConnection) -> Client {
    tokio::spawn(connection);
    client
}
