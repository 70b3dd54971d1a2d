//! Telling whether a pooler lets clients share a server's session.
//!
//! One client marks its session. If it loses the mark, or a second client finds it, sessions are
//! shared. Neither can happen on a session of one's own, so there is no false alarm.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use tokio::time::timeout;
use tokio_postgres::{Client, SimpleQueryMessage};
use uuid::Uuid;

use super::hosts::{Hosts, Session};

/// How long the second client may wait. A full pool in session mode never serves it.
pub const PATIENCE: Duration = Duration::from_secs(3);

/// On a busy pooler, one look may land on an innocent session by chance.
const LOOKS: usize = 3;

const REMEDY: &str = "genie-access needs a session of its own, for settings, prepared statements \
    and a lock. Use the provider's direct or session-mode URL, or set pool_mode = session";

pub async fn refuse_shared_sessions(
    session: Session,
    hosts: &Hosts,
    may_open_another: bool,
) -> Result<()> {
    let marker = drive(session);
    if let Err(error) = marker.batch_execute("BEGIN").await {
        if error.as_db_error().is_some_and(|error| error.message().contains("statement pooling")) {
            bail!("DATABASE_URL leads to a pooler in statement mode. {REMEDY}");
        }
        return Err(error.into());
    }
    let mark = Uuid::new_v4().to_string();
    marker.batch_execute(&format!("SET genie_access.probe = '{mark}'; COMMIT")).await?;

    let witness = match may_open_another {
        true => timeout(PATIENCE, hosts.open()).await.ok().and_then(Result::ok).map(drive),
        false => None,
    };
    for _ in 0..LOOKS {
        let lost = !sees(&marker, &mark).await?;
        let leaked = match &witness {
            Some(witness) => sees(witness, &mark).await?,
            None => false,
        };
        ensure!(!lost && !leaked, "DATABASE_URL leads to a pooler in transaction mode. {REMEDY}");
    }
    Ok(())
}

fn drive((client, connection): Session) -> Client {
    tokio::spawn(connection);
    client
}

/// A simple query, because a prepared one is among the things that such a pooler breaks.
async fn sees(client: &Client, mark: &str) -> Result<bool> {
    let answer = client.simple_query("SELECT current_setting('genie_access.probe', true)").await?;
    Ok(answer
        .iter()
        .any(|message| matches!(message, SimpleQueryMessage::Row(row) if row.get(0) == Some(mark))))
}
