//! Opens a connection to the Postgres database that `DATABASE_URL` names.

mod address;
mod handshake;
mod hosts;
mod pooler;
mod server;
mod tls;
mod url;
mod verifier;

pub use tls::verifying_client;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use diesel_async::AsyncPgConnection;
use tokio::time::{sleep, timeout};
use tokio_postgres::types::Type;

use self::hosts::Hosts;
pub use self::hosts::ServerFull;
use self::server::RawConnection;
use self::url::DatabaseUrl;
use super::connection::Socket;
use super::{Conn, deadline};
use crate::domain::postgres;

/// The Postgres settings for each connection. Deciding who may use a Genie relies on each statement
/// seeing all that was committed before it, so the isolation level is set explicitly.
///
/// Every query is written for an index, and planned once. Table scans and the like are off, so that
/// a plan made while a table was small still uses the index when the table has grown.
///
/// The idle timeout frees the locks of a service process that was cut off during a transaction.
const SESSION_SETTINGS: &str = "
    SELECT set_config(name, value, false) FROM (VALUES
        ('search_path', 'genie_access'), ('default_transaction_isolation', 'read committed'),
        ('plan_cache_mode', 'force_generic_plan'), ('jit', 'off'),
        ('enable_seqscan', 'off'), ('enable_bitmapscan', 'off'),
        ('enable_hashjoin', 'off'), ('enable_mergejoin', 'off'),
        ('idle_in_transaction_session_timeout', '10s'), ('lock_timeout', $1),
        ('client_min_messages', 'warning')) AS setting (name, value)";

const UNREACHABLE: &str = "can't connect to the database (DATABASE_URL)";

const DEFAULT_CONNECTIONS: usize = 10;
/// How long a cancelled statement has to end before Postgres is taken to be stalled or gone.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct Opened {
    pub pg: AsyncPgConnection,
    pub socket: Socket,
    /// Whether the Postgres server is a read-only primary. A standby is never connected to.
    pub is_read_only: bool,
}

#[derive(Clone)]
pub struct Database {
    hosts: Arc<Hosts>,
    pub(super) most_connections: usize,
}

impl Database {
    /// Parses a database URL. The pool size is capped by `connection_limit` and `most_connections`.
    pub fn at(url: &str, most_connections: Option<usize>) -> Result<Self> {
        let read = || {
            let url = DatabaseUrl::parse(url)?;
            let limits = url.connection_limit.into_iter().chain(most_connections);
            let most_connections = limits.min().unwrap_or(DEFAULT_CONNECTIONS);
            anyhow::Ok(Self { hosts: Arc::new(Hosts::new(url)?), most_connections })
        };
        read().context("DATABASE_URL can't be used")
    }

    pub(super) async fn connect(&self) -> Result<Opened> {
        let RawConnection { client, connection, is_read_only } =
            self.hosts.open().await.context(UNREACHABLE)?;
        let socket = Socket::new(connection);
        let prepare = async {
            let started = Instant::now();
            client.query_typed(SESSION_SETTINGS, &[(&lock_timeout(), Type::TEXT)]).await?;
            let ours = started.elapsed();
            let pg = AsyncPgConnection::try_from(client).await?;
            // Running `SESSION_SETTINGS` takes one round trip and creating `pg` takes three, so
            // each step gives an estimate of the round-trip time. The smaller estimate is used,
            // because a passing delay rarely inflates both.
            deadline::set_round_trip_time(ours.min((started.elapsed() - ours) / 3));
            anyhow::Ok(pg)
        };
        let pg = timeout(self.hosts.connect_timeout, socket.drive(prepare))
            .await
            .context(UNREACHABLE)??;
        Ok(Opened { pg, socket, is_read_only })
    }

    /// Refuses an old Postgres, or a connection pooler that shares sessions between clients. Call
    /// this before `connect`, whose `SET`s would leak to those other clients.
    pub(super) async fn require_suitable(&self) -> Result<()> {
        let session = self.hosts.open().await.context(UNREACHABLE)?;
        let version = session.connection.parameter("server_version").and_then(postgres::major);
        version.map_or(Ok(()), postgres::require_supported).context("the database is too old")?;
        let probe = pooler::refuse_shared_sessions(session, &self.hosts, self.most_connections > 1);
        timeout((self.hosts.connect_timeout + pooler::PROBE_TIMEOUT) * 2, probe)
            .await
            .context(UNREACHABLE)??;
        backend_exit().await;
        Ok(())
    }

    /// Cancels `conn`'s statement, closes `conn`, and returns whether Postgres responded. Closing
    /// alone would leave the statement running, and taking up a Postgres connection slot.
    pub(super) async fn stop_and_close(&self, mut conn: Conn) -> bool {
        let stop = async {
            if conn.socket.is_closed() {
                return false;
            }
            self.hosts.cancel(conn.cancel_token()).await;
            conn.answers().await
        };
        let answered = timeout(CANCEL_TIMEOUT + deadline::round_trip_time() * 8, stop).await;
        drop(conn);
        backend_exit().await;
        answered == Ok(true)
    }
}

/// Returns Postgres's `lock_timeout` in ms, after which a transaction is rolled back and retried.
/// It grows with network latency, as a transaction holds its locks for up to three round trips.
pub(super) fn lock_timeout() -> String {
    (Duration::from_millis(50) + deadline::round_trip_time() * 3).as_millis().to_string()
}

/// Gives a closed connection's Postgres process time to exit and free its connection slot.
pub(super) async fn backend_exit() {
    sleep(Duration::from_millis(30) + deadline::round_trip_time()).await;
}
