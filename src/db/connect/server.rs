//! Logging in to one server, with TLS or without.

use std::error::Error as _;
use std::io;
use std::sync::{Arc, Once};

use anyhow::{Result, anyhow};
use tokio_postgres::config::{SslMode, TargetSessionAttrs};
use tokio_postgres::error::SqlState;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{Client, Config, Connection, Error, SimpleQueryMessage, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;
use tracing::warn;

use super::address::Address;
use super::handshake::Watched;
use super::tls::Tls;

pub struct Session {
    pub client: Client,
    pub connection: Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>,
    pub is_read_only: bool,
}

impl Session {
    pub async fn is_in_recovery(&mut self) -> Result<bool> {
        let answer = tokio::select! {
            answer = self.client.simple_query("SELECT pg_is_in_recovery()") => answer?,
            ended = &mut self.connection => {
                return Err(ended.map_or_else(Into::into, |()| anyhow!("the connection closed")));
            }
        };
        let says_no = |message: &SimpleQueryMessage| matches!(message, SimpleQueryMessage::Row(row) if row.get(0) == Some("f"));
        Ok(!answer.iter().any(says_no))
    }
}

pub struct Server {
    pub address: Address,
    config: Config,
    tls: Arc<Tls>,
    plain_text_warning: Once,
}

impl Server {
    pub fn new(address: Address, mut config: Config, tls: Arc<Tls>) -> Self {
        match &address {
            Address::Tcp { name, ip, port } => {
                config.host(name).port(*port);
                if let Some(ip) = ip {
                    config.hostaddr(*ip);
                }
            }
            Address::Socket { folder, port } => {
                config.host_path(folder).port(*port);
            }
        }
        Self { address, config, tls, plain_text_warning: Once::new() }
    }

    /// Unless it is `wanted` writable, the session is taken to be read-only.
    pub async fn log_in(&self, wanted: TargetSessionAttrs) -> Result<Session> {
        let (first, second) = match self.address {
            Address::Tcp { .. } => self.tls.attempts(),
            Address::Socket { .. } => (SslMode::Disable, None),
        };
        let connector = Watched::new(self.tls.connector.clone());
        let attempt = async |mode| {
            let mut config = self.config.clone();
            config.target_session_attrs(wanted).ssl_mode(mode).connect(connector.clone()).await
        };
        let ((client, connection), refusal) = match (attempt(first).await, second) {
            (Err(refusal), Some(second)) if may_depend_on_tls(&refusal) => {
                match attempt(second).await {
                    Ok(session) => (session, Some(refusal)),
                    Err(again) => return Err(both(refusal, again)),
                }
            }
            (outcome, _) => (outcome?, None),
        };
        if first == SslMode::Prefer && (refusal.is_some() || !connector.has_begun()) {
            self.warn_of_plain_text(refusal);
        }
        Ok(Session { client, connection, is_read_only: wanted != TargetSessionAttrs::ReadWrite })
    }

    fn warn_of_plain_text(&self, refusal: Option<Error>) {
        self.plain_text_warning.call_once(|| {
            let cause = refusal.map_or(anyhow!("the server doesn't offer TLS"), Into::into);
            warn!(
                host = %self.address,
                cause = format!("{cause:#}"),
                "connected to the database in plain text. In DATABASE_URL, sslmode=require \
                 forbids that, and sslmode=disable chooses it"
            );
        });
    }
}

/// Poolers have no code for it, but name their limit on clients.
pub fn says_full(error: &Error) -> bool {
    error.as_db_error().is_some_and(|refusal| {
        let message = refusal.message().to_lowercase().replace('_', " ");
        *refusal.code() == SqlState::TOO_MANY_CONNECTIONS || message.contains("max client")
    })
}

/// The library reports only the last of a name's addresses, so any quick failure of the network
/// may hide that an earlier one answered, but doesn't allow writes.
pub fn may_be_read_only(error: &Error) -> bool {
    io_cause(error).is_some_and(|cause| cause.kind() != io::ErrorKind::TimedOut)
}

fn may_depend_on_tls(error: &Error) -> bool {
    if let Some(code) = error.code() {
        // A second wrong password would only count against the role.
        return *code != SqlState::INVALID_PASSWORD && !says_full(error);
    }
    io_cause(error).and_then(io::Error::get_ref).is_some_and(|cause| cause.is::<rustls::Error>())
}

fn io_cause(error: &Error) -> Option<&io::Error> {
    error.source()?.downcast_ref()
}

/// The second error stays the cause, as it says what became of the login.
fn both(first: Error, second: Error) -> anyhow::Error {
    let (first, second) = (format!("{:#}", anyhow!(first)), anyhow!(second));
    if first == format!("{second:#}") {
        second
    } else {
        second.context(format!("{first}, and then"))
    }
}
