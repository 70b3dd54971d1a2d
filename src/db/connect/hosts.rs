//! Finding the writable primary among a URL's hosts.

use std::error::Error as _;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fmt, io};

use anyhow::{Result, anyhow};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::time::{sleep, timeout};
use tokio_postgres::config::SslMode;
use tokio_postgres::error::SqlState;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{CancelToken, Client, Config, Connection, Error, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::settings::{self, Address};
use super::tls::Tls;
use super::url::Parameters;

/// However many hosts are silent, all have been tried this soon: well within a call's deadline.
const ALL_TRIED_WITHIN: Duration = Duration::from_secs(2);

pub type Session =
    (Client, Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>);

/// The server, or its pooler, has no room for one more connection.
#[derive(Debug)]
pub struct ServerFull;

impl fmt::Display for ServerFull {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("the server has no free connection")
    }
}

pub struct Hosts {
    pub patience: Duration,
    addresses: Vec<Address>,
    login: Config,
    tls: Tls,
    last_good: AtomicUsize,
}

impl Hosts {
    pub fn new(mut url: Parameters) -> Result<Self> {
        let addresses = settings::addresses(&mut url)?;
        let over_tcp = addresses.iter().any(|address| matches!(address, Address::Tcp(..)));
        let patience = settings::patience(&mut url)?;
        let login = settings::login(&mut url)?;
        let tls = Tls::new(&mut url, over_tcp)?;
        url.refuse_unread()?;
        Ok(Self { patience, addresses, login, tls, last_good: AtomicUsize::new(0) })
    }

    /// Starts with the last good host. The next joins in when one fails or has had its head start,
    /// so a silent host delays little, and one that is merely slow can still win.
    pub async fn open(&self) -> Result<Session> {
        let count = self.addresses.len();
        let head_start = ALL_TRIED_WITHIN / u32::try_from(count)?;
        let first = self.last_good.load(Ordering::Relaxed);
        let mut untried = self.addresses.iter().enumerate().cycle().skip(first).take(count);
        let mut attempts = FuturesUnordered::new();
        let (mut failures, mut is_full) = (Vec::new(), false);
        while failures.len() < count {
            if let Some((index, address)) = untried.next() {
                attempts.push(async move { (index, address, self.open_at(address).await) });
            }
            tokio::select! {
                Some((index, address, outcome)) = attempts.next() => match outcome {
                    Ok(session) => {
                        self.last_good.store(index, Ordering::Relaxed);
                        return Ok(session);
                    }
                    Err(cause) => {
                        is_full |= cause.downcast_ref().is_some_and(says_full);
                        failures.push(format!("{address}: {cause:#}"));
                    }
                },
                () = sleep(head_start) => {}
            }
        }
        let failure = anyhow!(failures.join("; "));
        Err(if is_full { failure.context(ServerFull) } else { failure })
    }

    /// Asks the server to stop what a connection is running. Postgres never says whether it did.
    pub async fn cancel(&self, token: CancelToken) {
        token.cancel_query(self.tls.connector.clone()).await.ok();
    }

    async fn open_at(&self, address: &Address) -> Result<Session> {
        let outcome = timeout(self.patience, self.negotiate(address)).await;
        outcome.map_err(|_| anyhow!("no answer in {} s", self.patience.as_secs()))?
    }

    async fn negotiate(&self, address: &Address) -> Result<Session> {
        let mut config = self.login.clone();
        let (first, second) = match address {
            Address::Tcp(host, port) => {
                config.host(host).port(*port).ssl_negotiation(self.tls.negotiation);
                self.tls.attempts()
            }
            Address::Socket(folder, port) => {
                config.host_path(folder).port(*port);
                (SslMode::Disable, None)
            }
        };
        let connector = || self.tls.connector.clone();
        match (config.ssl_mode(first).connect(connector()).await, second) {
            (Err(refusal), Some(second)) if may_depend_on_tls(&refusal) => {
                let retried = config.ssl_mode(second).connect(connector()).await;
                retried.map_err(|again| both(refusal, again))
            }
            (outcome, _) => Ok(outcome?),
        }
    }
}

/// Poolers have no code for it, but name their limit on clients.
fn says_full(error: &Error) -> bool {
    error.as_db_error().is_some_and(|refusal| {
        let message = refusal.message().to_lowercase().replace('_', " ");
        *refusal.code() == SqlState::TOO_MANY_CONNECTIONS || message.contains("max client")
    })
}

fn may_depend_on_tls(error: &Error) -> bool {
    if let Some(code) = error.code() {
        // A second wrong password would only count against the role.
        return *code != SqlState::INVALID_PASSWORD && !says_full(error);
    }
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()?.get_ref());
    cause.is_some_and(|cause| cause.is::<rustls::Error>())
}

fn both(first: Error, second: Error) -> anyhow::Error {
    if says_full(&second) {
        return second.into();
    }
    let [first, second] = [first, second].map(|error| format!("{:#}", anyhow!(error)));
    if first == second { anyhow!(first) } else { anyhow!("{first}, and then {second}") }
}
