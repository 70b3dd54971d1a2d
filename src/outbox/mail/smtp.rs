//! The SMTP transport. Certificates are always verified, against the system's roots.

use std::cell::Cell;
use std::error::Error as _;
use std::time::Duration;

use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::transport::smtp::{AsyncSmtpTransportBuilder, Error};
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};

use super::content::Outgoing;
use crate::config::{SmtpServer, SmtpTls};
use crate::outbox::attempt::{Failure, Retry};

pub struct Smtp {
    builder: AsyncSmtpTransportBuilder,
    idle: Cell<Option<AsyncSmtpTransport<Tokio1Executor>>>,
}

impl Smtp {
    pub fn new(server: &SmtpServer) -> anyhow::Result<Self> {
        let verified = || TlsParameters::new(server.host.clone());
        let tls = match server.tls {
            SmtpTls::Implicit => Tls::Wrapper(verified()?),
            SmtpTls::Required => Tls::Required(verified()?),
            SmtpTls::Opportunistic => Tls::Opportunistic(verified()?),
            SmtpTls::None => Tls::None,
        };
        // "Dangerous" means only that this builder has no TLS until it is given some.
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&server.host)
            .port(server.port)
            .tls(tls);
        if let Some(login) = server.login.clone() {
            builder = builder.credentials(login.into());
        }
        Ok(Self { builder, idle: Cell::new(None) })
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        let message = mail.to_mime()?;
        // An attempt that times out takes its connection with it. Used again, that connection
        // would give its late reply as the answer to the next mail.
        let transport = self.idle.take().unwrap_or_else(|| self.builder.clone().build());
        let outcome = transport.send(message).await;
        self.idle.set(Some(transport));
        outcome.map(drop).map_err(|error| failure(&error))
    }
}

/// RFC 5321: a 5xx reply is final, while a 4xx reply or a broken connection may pass.
fn failure(error: &Error) -> Failure {
    // lettre calls a feature that the server lacks an "internal client error".
    let cause = match error.source() {
        Some(lack) if error.is_client() => lack.to_string(),
        _ => error.to_string(),
    };
    let cannot_carry_address = error.is_client() && cause.contains("SMTPUTF8");
    let is_final = error.is_permanent() || cannot_carry_address;
    let retry = if is_final { Retry::Never } else { Retry::After(Duration::ZERO) };
    Failure::new(retry, format!("SMTP: {cause}"))
}
