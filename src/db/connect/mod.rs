//! Opening one connection, to wherever `DATABASE_URL` leads.

mod address;
mod handshake;
mod hosts;
mod pooler;
mod server;
mod tls;
mod url;
mod verifier;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use diesel_async::{AsyncPgConnection, SimpleAsyncConnection};
use tokio::time::{sleep, timeout};

use self::hosts::Hosts;
pub use self::hosts::ServerFull;
use self::server::Session;
use self::url::Url;
use super::{Conn, deadline};
use crate::domain::postgres;

/// The rules of who gets in rely on each statement seeing all that was committed before it, so
/// the isolation level is set whatever the database's default.
///
/// Every query is written for an index, and planned once. The planner's other methods are off, so
/// that a plan made while a table was small still uses one when it has grown.
///
/// The timeout frees what an instance that has been cut off still holds.
const SESSION: &str = "
    SET search_path = genie_access;
    SET default_transaction_isolation = 'read committed';
    SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET enable_hashjoin = off;
    SET enable_mergejoin = off;
    SET jit = off;
    SET idle_in_transaction_session_timeout = '10s';
    SET client_min_messages = warning;
";

const UNREACHABLE: &str = "can't connect to the database (DATABASE_URL)";

const DEFAULT_CONNECTIONS: usize = 10;
/// How long a cancelled statement has to end. A server that takes longer is stalled or gone.
const CANCEL_PATIENCE: Duration = Duration::from_secs(1);

pub(super) struct Opened {
    pub pg: AsyncPgConnection,
    /// A primary that takes no writes. A standby is never opened.
    pub is_read_only: bool,
}

#[derive(Clone)]
pub struct Database {
    hosts: Arc<Hosts>,
    pub(super) most_connections: usize,
}

impl Database {
    /// If the URL limits the connections too, the lower limit holds.
    pub fn at(url: &str, most_connections: Option<usize>) -> Result<Self> {
        let read = || {
            let url = Url::parse(url)?;
            let limits = url.connection_limit.into_iter().chain(most_connections);
            let most_connections = limits.min().unwrap_or(DEFAULT_CONNECTIONS);
            anyhow::Ok(Self { hosts: Arc::new(Hosts::new(url)?), most_connections })
        };
        read().context("DATABASE_URL can't be used")
    }

    pub(super) async fn connect(&self) -> Result<Opened> {
        let Session { client, connection, is_read_only } =
            self.hosts.open().await.context(UNREACHABLE)?;
        let prepare = async {
            let started = Instant::now();
            let mut pg =
                AsyncPgConnection::try_from_client_and_connection(client, connection).await?;
            let setting_up = started.elapsed();
            pg.batch_execute(&format!("{SESSION} SET lock_timeout = {}", lock_patience())).await?;
            // Diesel's set-up takes three round trips and ours one. The smaller estimate is used, as
            // a stall rarely affects both.
            deadline::set_distance((setting_up / 3).min(started.elapsed() - setting_up));
            Ok(Opened { pg, is_read_only })
        };
        timeout(self.hosts.patience, prepare).await.context(UNREACHABLE)?
    }

    /// Call it before `connect`, whose settings would stay behind on a pooler's shared sessions.
    pub(super) async fn require_suitable(&self) -> Result<()> {
        let session = self.hosts.open().await.context(UNREACHABLE)?;
        let version = session.connection.parameter("server_version").and_then(postgres::major);
        version.map_or(Ok(()), postgres::require_supported).context("the database is too old")?;
        let probe = pooler::refuse_shared_sessions(session, &self.hosts, self.most_connections > 1);
        timeout((self.hosts.patience + pooler::PATIENCE) * 2, probe)
            .await
            .context(UNREACHABLE)??;
        backend_exit().await;
        Ok(())
    }

    /// Closing alone would leave a statement running, and its backend taking up a connection.
    /// Says whether the server answered.
    pub(super) async fn stop_and_close(&self, mut conn: Conn) -> bool {
        let stop = async {
            if conn.is_closed() {
                return false;
            }
            self.hosts.cancel(conn.cancel_token()).await;
            conn.answers().await
        };
        let answered = timeout(CANCEL_PATIENCE + deadline::distance() * 8, stop).await;
        drop(conn);
        backend_exit().await;
        answered == Ok(true)
    }
}

/// How many milliseconds a statement waits for a lock, before its work steps back and runs again.
/// A write holds its locks for up to three round trips.
pub(super) fn lock_patience() -> u128 {
    (Duration::from_millis(50) + deadline::distance() * 3).as_millis()
}

/// A backend outlives its closed connection by a moment, and counts against limits until it exits.
pub(super) async fn backend_exit() {
    sleep(Duration::from_millis(30) + deadline::distance()).await;
}
