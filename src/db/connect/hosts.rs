//! Finds the primary Postgres server among the hosts in the database URL.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow, ensure};
use futures_util::StreamExt;
use futures_util::future::try_join_all;
use futures_util::stream::FuturesUnordered;
use tokio::time::{sleep, timeout};
use tokio_postgres::CancelToken;
use tokio_postgres::config::TargetSessionAttrs;

use super::address::HostAddress;
use super::backend_exit;
use super::server::{RawConnection, Server, may_be_read_only, says_full};
use super::tls::Tls;
use super::url::DatabaseUrl;

/// The time within which a connection attempt has begun on every Postgres host in the database
/// URL, unless one succeeds first. Hosts that hang thus can't use up an API call's time limit.
const ALL_TRIED_WITHIN: Duration = Duration::from_secs(2);
/// The cap on the database URL's `connect_timeout`, which keeps sums of timeouts from overflowing.
const MAX_TIMEOUT: Duration = Duration::from_secs(u32::MAX as u64);

/// Postgres, or a connection pooler in front of it, has no room for one more connection.
#[derive(Debug)]
pub struct ServerFull;

impl fmt::Display for ServerFull {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the server has no free connection")
    }
}

pub struct Hosts {
    /// The time allowed for finding one Postgres host, logging in and checking that it is writable.
    pub connect_timeout: Duration,
    servers: Vec<Server>,
    tls: Arc<Tls>,
    last_good: AtomicUsize,
}

impl Hosts {
    pub fn new(DatabaseUrl { addresses, login, tls, .. }: DatabaseUrl) -> Result<Self> {
        let over_tcp = addresses.iter().any(|address| matches!(address, HostAddress::Tcp { .. }));
        let tls = Arc::new(Tls::new(tls, login.get_ssl_negotiation(), over_tcp)?);
        let connect_timeout =
            login.get_connect_timeout().map_or(MAX_TIMEOUT, |t| MAX_TIMEOUT.min(*t));
        let server = |address| Server::new(address, login.clone(), tls.clone());
        let servers = addresses.into_iter().map(server).collect();
        Ok(Self { connect_timeout, servers, tls, last_good: AtomicUsize::new(0) })
    }

    pub fn addresses(&self) -> impl Iterator<Item = &HostAddress> {
        self.servers.iter().map(|server| &server.address)
    }

    pub async fn open(&self) -> Result<RawConnection> {
        let failures = match self.open_writable().await {
            Ok(session) => return Ok(session),
            Err(failures) => failures,
        };
        if !failures.iter().all(|failure| failure.downcast_ref().is_some_and(may_be_read_only)) {
            return Err(combine_errors(&failures));
        }
        backend_exit().await;
        self.open_read_only().await.map_err(|failure| match is_full(&failure) {
            true => failure.context(ServerFull),
            false => combine_errors(&failures),
        })
    }

    /// Asks Postgres to cancel a connection's running statement. Postgres sends no confirmation.
    pub async fn cancel(&self, token: CancelToken) {
        token.cancel_query(self.tls.connector.clone()).await.ok();
    }

    /// Connects to a writable Postgres host, starting with the one that last worked. When a host
    /// fails or is slow to answer, the next is tried too, and the first to succeed is used.
    async fn open_writable(&self) -> Result<RawConnection, Vec<Error>> {
        let count = self.servers.len();
        let head_start = ALL_TRIED_WITHIN / u32::try_from(count).unwrap_or(u32::MAX);
        let first = self.last_good.load(Ordering::Relaxed);
        let mut untried = self.servers.iter().enumerate().cycle().skip(first).take(count);
        let (mut attempts, mut failures) = (FuturesUnordered::new(), Vec::new());
        while failures.len() < count {
            if let Some((index, server)) = untried.next() {
                let attempt =
                    self.with_timeout(server, server.log_in(TargetSessionAttrs::ReadWrite));
                attempts.push(async move { (index, attempt.await) });
            }
            tokio::select! {
                Some((index, outcome)) = attempts.next() => match outcome {
                    Ok(session) => {
                        self.last_good.store(index, Ordering::Relaxed);
                        return Ok(session);
                    }
                    Err(failure) => failures.push(failure),
                },
                () = sleep(head_start) => {}
            }
        }
        Err(failures)
    }

    /// Connects to a read-only Postgres primary. A failover may have left such a primary stale, so
    /// it is used only if every other host reports being a standby.
    async fn open_read_only(&self) -> Result<RawConnection> {
        let as_primary = async |server: &Server| {
            let mut session = server.log_in(TargetSessionAttrs::Any).await?;
            Ok(session.is_primary().await?.then_some(session))
        };
        let asked = self.servers.iter().map(|server| self.with_timeout(server, as_primary(server)));
        let mut primaries: Vec<_> = try_join_all(asked).await?.into_iter().flatten().collect();
        ensure!(primaries.len() <= 1, "several hosts are primaries");
        primaries.pop().context("every host is a standby")
    }

    async fn with_timeout<T>(
        &self,
        server: &Server,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let silence = |_| Err(anyhow!("no answer in {} s", self.connect_timeout.as_secs()));
        let outcome = timeout(self.connect_timeout, work).await.unwrap_or_else(silence);
        outcome.with_context(|| server.address.to_string())
    }
}

fn is_full(failure: &Error) -> bool {
    failure.downcast_ref().is_some_and(says_full)
}

fn combine_errors(failures: &[Error]) -> Error {
    let each: Vec<_> = failures.iter().map(|failure| format!("{failure:#}")).collect();
    let all = anyhow!(each.join("; "));
    if failures.iter().any(is_full) { all.context(ServerFull) } else { all }
}
