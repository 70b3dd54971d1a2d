//! Finding the primary among a URL's hosts.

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

use super::address::Address;
use super::backend_exit;
use super::server::{Server, Session, may_be_read_only, says_full};
use super::tls::Tls;
use super::url::Url;

/// However many hosts are silent, all have been tried this soon: well within a call's deadline.
const ALL_TRIED_WITHIN: Duration = Duration::from_secs(2);
/// Keeps sums of timeouts from overflowing.
const MOST_PATIENCE: Duration = Duration::from_secs(u32::MAX as u64);

/// The server, or its pooler, has no room for one more connection.
#[derive(Debug)]
pub struct ServerFull;

impl fmt::Display for ServerFull {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the server has no free connection")
    }
}

pub struct Hosts {
    /// How long one host has, from looking up its name to proving itself writable.
    pub patience: Duration,
    servers: Vec<Server>,
    tls: Arc<Tls>,
    last_good: AtomicUsize,
}

impl Hosts {
    pub fn new(Url { addresses, login, tls, .. }: Url) -> Result<Self> {
        let over_tcp = addresses.iter().any(|address| matches!(address, Address::Tcp { .. }));
        let tls = Arc::new(Tls::new(tls, login.get_ssl_negotiation(), over_tcp)?);
        let patience = login.get_connect_timeout().map_or(MOST_PATIENCE, |t| MOST_PATIENCE.min(*t));
        let server = |address| Server::new(address, login.clone(), tls.clone());
        let servers = addresses.into_iter().map(server).collect();
        Ok(Self { patience, servers, tls, last_good: AtomicUsize::new(0) })
    }

    pub fn addresses(&self) -> impl Iterator<Item = &Address> {
        self.servers.iter().map(|server| &server.address)
    }

    pub async fn open(&self) -> Result<Session> {
        let failures = match self.open_writable().await {
            Ok(session) => return Ok(session),
            Err(failures) => failures,
        };
        if !failures.iter().all(|failure| failure.downcast_ref().is_some_and(may_be_read_only)) {
            return Err(together(&failures));
        }
        backend_exit().await;
        self.open_read_only().await.map_err(|failure| match is_full(&failure) {
            true => failure.context(ServerFull),
            false => together(&failures),
        })
    }

    /// Asks the server to stop what a connection is running. Postgres never says whether it did.
    pub async fn cancel(&self, token: CancelToken) {
        token.cancel_query(self.tls.connector.clone()).await.ok();
    }

    /// Starts with the last good host. The next joins in when one fails or has had its head start,
    /// so a silent host delays little, and one that is merely slow can still win.
    async fn open_writable(&self) -> Result<Session, Vec<Error>> {
        let count = self.servers.len();
        let head_start = ALL_TRIED_WITHIN / u32::try_from(count).unwrap_or(u32::MAX);
        let first = self.last_good.load(Ordering::Relaxed);
        let mut untried = self.servers.iter().enumerate().cycle().skip(first).take(count);
        let (mut attempts, mut failures) = (FuturesUnordered::new(), Vec::new());
        while failures.len() < count {
            if let Some((index, server)) = untried.next() {
                let attempt = self.in_time(server, server.log_in(TargetSessionAttrs::ReadWrite));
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

    /// A read-only primary may be one that a failover has fenced off, and so be stale. It is
    /// believed only if every other host answers as a standby.
    async fn open_read_only(&self) -> Result<Session> {
        let as_primary = async |server: &Server| {
            let mut session = server.log_in(TargetSessionAttrs::Any).await?;
            Ok((!session.is_in_recovery().await?).then_some(session))
        };
        let asked = self.servers.iter().map(|server| self.in_time(server, as_primary(server)));
        let mut primaries: Vec<_> = try_join_all(asked).await?.into_iter().flatten().collect();
        ensure!(primaries.len() <= 1, "several hosts are primaries");
        primaries.pop().context("every host is a standby")
    }

    async fn in_time<T>(
        &self,
        server: &Server,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let silence = |_| Err(anyhow!("no answer in {} s", self.patience.as_secs()));
        let outcome = timeout(self.patience, work).await.unwrap_or_else(silence);
        outcome.with_context(|| server.address.to_string())
    }
}

fn is_full(failure: &Error) -> bool {
    failure.downcast_ref().is_some_and(says_full)
}

fn together(failures: &[Error]) -> Error {
    let each: Vec<_> = failures.iter().map(|failure| format!("{failure:#}")).collect();
    let all = anyhow!(each.join("; "));
    if failures.iter().any(is_full) { all.context(ServerFull) } else { all }
}
