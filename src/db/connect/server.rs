//! Logs in to one Postgres server, with or without TLS.

use std::error::Error as _;
use std::io;
use std::sync::{Arc, Once};

use anyhow::{Result, anyhow};
use tokio_postgres::config::{SslMode, TargetSessionAttrs};
use tokio_postgres::error::SqlState;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::types::Type;
use tokio_postgres::{Client, Config, Connection, Error, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;
use tracing::warn;

use super::address::HostAddress;
use super::handshake::HandshakeTracker;
use super::tls::Tls;

pub struct RawConnection {
    pub client: Client,
    pub connection: Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>,
    pub is_read_only: bool,
}

impl RawConnection {
    pub async fn is_primary(&mut self) -> Result<bool> {
        tokio::select! {
            answer = is_true(&self.client, "SELECT NOT pg_is_in_recovery()", None) => answer,
            ended = &mut self.connection => {
                Err(ended.map_or_else(Into::into, |()| anyhow!("the connection closed")))
            }
        }
    }
}

pub struct Server {
    pub address: HostAddress,
    config: Config,
    tls: Arc<Tls>,
    plain_text_warning: Once,
}

impl Server {
    pub fn new(address: HostAddress, mut config: Config, tls: Arc<Tls>) -> Self {
        match &address {
            HostAddress::Tcp { name, ip, port } => {
                config.host(name).port(*port);
                if let Some(ip) = ip {
                    config.hostaddr(*ip);
                }
            }
            HostAddress::Socket { folder, port } => {
                config.host_path(folder).port(*port);
            }
        }
        Self { address, config, tls, plain_text_warning: Once::new() }
    }

    /// Logs in to Postgres. The connection is marked read-only unless `wanted` is `ReadWrite`.
    pub async fn log_in(&self, wanted: TargetSessionAttrs) -> Result<RawConnection> {
        let (first, second) = match self.address {
            HostAddress::Tcp { .. } => self.tls.attempts(),
            HostAddress::Socket { .. } => (SslMode::Disable, None),
        };
        let connector = HandshakeTracker::new(self.tls.connector.clone());
        let attempt = async |mode| {
            let mut config = self.config.clone();
            config.target_session_attrs(wanted).ssl_mode(mode).connect(connector.clone()).await
        };
        let ((client, connection), refusal) = match (attempt(first).await, second) {
            (Err(refusal), Some(second)) if may_depend_on_tls(&refusal) => {
                match attempt(second).await {
                    Ok(session) => (session, Some(refusal)),
                    Err(again) => return Err(chain_errors(refusal, again)),
                }
            }
            (outcome, _) => (outcome?, None),
        };
        if first == SslMode::Prefer && (refusal.is_some() || !connector.has_begun()) {
            self.warn_of_plain_text(refusal);
        }
        Ok(RawConnection {
            client,
            connection,
            is_read_only: wanted != TargetSessionAttrs::ReadWrite,
        })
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

/// Whether `error` says that Postgres, or a pooler in front of it, has too many connections.
pub fn says_full(error: &Error) -> bool {
    error.as_db_error().is_some_and(|refusal| {
        let message = refusal.message().to_lowercase().replace('_', " ");
        *refusal.code() == SqlState::TOO_MANY_CONNECTIONS || message.contains("max client")
    })
}

/// Whether a login error may mean that Postgres is read-only. `tokio_postgres` reports a read-only
/// server as an I/O error, but if a host has several IP addresses it keeps only the last one's
/// error. So any I/O error except a timeout could be hiding a read-only server.
pub fn may_be_read_only(error: &Error) -> bool {
    io_cause(error).is_some_and(|cause| cause.kind() != io::ErrorKind::TimedOut)
}

fn may_depend_on_tls(error: &Error) -> bool {
    if let Some(code) = error.code() {
        // A login with a wrong password isn't retried, as failed logins may lead to a lockout.
        return *code != SqlState::INVALID_PASSWORD && !says_full(error);
    }
    io_cause(error).and_then(io::Error::get_ref).is_some_and(|cause| cause.is::<rustls::Error>())
}

fn io_cause(error: &Error) -> Option<&io::Error> {
    error.source()?.downcast_ref()
}

/// Combines the errors of two Postgres logins. `second` stays the cause, as callers inspect it.
fn chain_errors(first: Error, second: Error) -> anyhow::Error {
    let (first, second) = (format!("{:#}", anyhow!(first)), anyhow!(second));
    if first == format!("{second:#}") {
        second
    } else {
        second.context(format!("{first}, and then"))
    }
}

/// Runs a boolean query without preparing it, as connection poolers can break prepared statements.
pub async fn is_true(client: &Client, query: &str, value: Option<&str>) -> Result<bool> {
    let values: Vec<_> = value.iter().map(|value| (value as _, Type::TEXT)).collect();
    let rows = client.query_typed(query, &values).await?;
    Ok(rows.iter().any(|row| row.try_get(0).unwrap_or(false)))
}
