//! Telling whether a pooler lets clients share a server's session.
//!
//! One client marks its session. If it loses the mark, or a second client finds it, sessions are
//! shared. Where there is no second client, the first takes a lock and leaves instead: on a session
//! of its own, the lock goes with it.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use tokio::time::timeout;
use tokio_postgres::{Client, SimpleQueryMessage};
use uuid::Uuid;

use super::address::Address;
use super::hosts::Hosts;
use super::server::Session;
use super::{UNREACHABLE, backend_exit};

/// How long the second client may wait, which a full pool in session mode never serves, and how
/// long a lock may outlive its client.
pub const PATIENCE: Duration = Duration::from_secs(3);

/// On a busy pooler, one look may land on an innocent session by chance.
const LOOKS: usize = 3;

const NEED: &str =
    "genie-access needs a session of its own, for settings, prepared statements and a lock";
const USUAL_REMEDY: &str =
    "Use the provider's direct or session-mode URL, or set pool_mode = session";

pub async fn refuse_shared_sessions(
    session: Session,
    hosts: &Hosts,
    may_open_another: bool,
) -> Result<()> {
    let known_remedy = hosts.addresses().find_map(providers_remedy);
    let remedy = known_remedy.as_deref().unwrap_or(USUAL_REMEDY);
    let refusal = |mode| format!("DATABASE_URL leads to a pooler in {mode} mode. {NEED}. {remedy}");

    let marker = drive(session);
    if let Err(error) = marker.batch_execute("BEGIN").await {
        if error.as_db_error().is_some_and(|error| error.message().contains("statement pooling")) {
            bail!(refusal("statement"));
        }
        return Err(error.into());
    }
    let mark = Uuid::new_v4().to_string();
    marker.batch_execute(&format!("SET genie_access.probe = '{mark}'; COMMIT")).await?;

    let witness = match may_open_another {
        true => timeout(PATIENCE, hosts.open()).await.ok().and_then(Result::ok).map(drive),
        false => None,
    };
    let is_marked = format!("current_setting('genie_access.probe', true) = '{mark}'");
    for _ in 0..LOOKS {
        let lost = !holds(&marker, &is_marked).await?;
        let leaked = match &witness {
            Some(witness) => holds(witness, &is_marked).await?,
            None => false,
        };
        ensure!(!lost && !leaked, refusal("transaction"));
    }
    // A URL that looks pooled doesn't get the benefit of a witness's luck.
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

/// What to change in a URL that has the shape of Neon's or Supabase's transaction pooler.
fn providers_remedy(address: &Address) -> Option<String> {
    let Address::Tcp { name, port, .. } = address else { return None };
    if let Some((endpoint, domain)) = name.split_once('.')
        && let Some(endpoint) = endpoint.strip_suffix("-pooler")
    {
        return Some(format!("On Neon, remove -pooler from the host: use {endpoint}.{domain}"));
    }
    (*port == 6543)
        .then(|| format!("On Supabase, change the port from 6543 to 5432: use {name}:5432"))
}

/// Any session can see the lock, so it doesn't matter which of them the next client is given.
async fn session_ends_with(client: Client, hosts: &Hosts) -> Result<bool> {
    let key = getrandom::u32()?;
    client.batch_execute(&format!("SELECT pg_advisory_lock({key})")).await?;
    drop(client);
    backend_exit().await;

    let successor = drive(hosts.open().await.context(UNREACHABLE)?);
    let is_locked = format!(
        "EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = 0 AND objid = {key})"
    );
    let started = Instant::now();
    while holds(&successor, &is_locked).await? {
        if started.elapsed() > PATIENCE {
            // Tidies up if this lands on the same session, as it does on a quiet pooler.
            successor.batch_execute(&format!("SELECT pg_advisory_unlock({key})")).await.ok();
            return Ok(false);
        }
        backend_exit().await;
    }
    Ok(true)
}

fn drive(Session { client, connection, .. }: Session) -> Client {
    tokio::spawn(connection);
    client
}

/// A simple query, because a prepared one is among the things that such a pooler breaks.
async fn holds(client: &Client, condition: &str) -> Result<bool> {
    let answer = client.simple_query(&format!("SELECT {condition}")).await?;
    Ok(answer
        .iter()
        .any(|message| matches!(message, SimpleQueryMessage::Row(row) if row.get(0) == Some("t"))))
}
