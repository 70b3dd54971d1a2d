//! Sends mail by SMTP. TLS certificates are always verified against the system's root certificates.
//!
//! SMTP commands are sent one by one, to learn which failed: a failure before `RCPT TO` concerns
//! our account at the mail server, and not one particular mail.

use std::cell::Cell;
use std::error::Error as _;
use std::time::Duration;

use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::DEFAULT_MECHANISMS;
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};

use super::content::Outgoing;
use super::smtp_replies::classify;
use crate::config::{SmtpServer, SmtpTls};
use crate::outbox::attempt::{self, Failure, Retry};

/// How long to wait for an SMTP server to confirm a mail, as RFC 5321 recommends. The server may
/// have accepted the mail already, so giving up and retrying sooner could send it twice.
const FINAL_REPLY_TIMEOUT: Duration = Duration::from_secs(600);

pub struct Smtp {
    server: SmtpServer,
    hello: ClientId,
    tls: Option<TlsParameters>,
    idle: Cell<Option<AsyncSmtpConnection>>,
}

impl Smtp {
    pub fn new(server: &SmtpServer, own_name: String) -> anyhow::Result<Self> {
        let tls = (server.tls != SmtpTls::None).then(|| TlsParameters::new(server.host.clone()));
        let (server, hello) = (server.clone(), ClientId::Domain(own_name));
        Ok(Self { server, hello, tls: tls.transpose()?, idle: Cell::new(None) })
    }

    /// Sends one mail. The connection is reused only after a success, because after a timeout the
    /// SMTP server's late reply would be taken for its reply to the next mail.
    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        let message = mail.to_mime()?.formatted();
        let connect = async { self.connection().await.map_err(|error| failure(&error, mail)) };
        let mut smtp =
            attempt::within(attempt::TIMEOUT.get(), connect).await.map_err(Failure::of_account)?;
        let offer = offer(&mut smtp, mail, message.is_ascii());
        attempt::within(attempt::TIMEOUT.get(), offer).await?;
        let transfer =
            async { smtp.message(&message).await.map_err(|error| failure(&error, mail)) };
        attempt::within(FINAL_REPLY_TIMEOUT, transfer).await?;
        self.idle.set(Some(smtp));
        Ok(())
    }

    async fn connection(&self) -> Result<AsyncSmtpConnection, Error> {
        if let Some(mut idle) = self.idle.take()
            && idle.test_connected().await
        {
            return Ok(idle);
        }
        let SmtpServer { host, port, tls: mode, login, .. } = &self.server;
        let implicit = self.tls.clone().filter(|_| *mode == SmtpTls::Implicit);
        let address = (host.as_str(), *port);
        let mut smtp =
            AsyncSmtpConnection::connect_tokio1(address, None, &self.hello, implicit, None).await?;
        let upgrades =
            *mode == SmtpTls::Required || (*mode == SmtpTls::Opportunistic && smtp.can_starttls());
        if let Some(tls) = self.tls.clone().filter(|_| upgrades) {
            smtp.starttls(tls, &self.hello).await?;
        }
        if let Some(login) = login.clone() {
            smtp.auth(DEFAULT_MECHANISMS, &login.into()).await?;
        }
        Ok(smtp)
    }
}

/// Sends the SMTP commands that come before a mail's content: `MAIL FROM`, `RCPT TO` and `DATA`.
async fn offer(
    smtp: &mut AsyncSmtpConnection,
    mail: &Outgoing<'_>,
    is_ascii: bool,
) -> Result<(), Failure> {
    let (from, mut options) = (&mail.from.email, Vec::new());
    if !is_ascii {
        // Only an email address can make the mail non-ASCII, and that needs the SMTPUTF8 extension.
        if !smtp.server_info().supports_feature(Extension::SmtpUtfEight) {
            let retry = if from.user().is_ascii() { Retry::Never } else { Retry::Account };
            return Err(Failure::new(
                retry,
                "SMTP: an address is not ASCII, and the server does not support SMTPUTF8",
            ));
        }
        options.extend([
            MailParameter::SmtpUtfEight,
            MailParameter::Body(MailBodyParameter::EightBitMime),
        ]);
    }
    smtp.command(Mail::new(Some(from.clone()), options))
        .await
        .map_err(|error| failure(&error, mail).of_account())?;
    let recipient = Rcpt::new(mail.to.clone(), Vec::new());
    smtp.command(recipient).await.map_err(|error| failure(&error, mail))?;
    smtp.command(Data).await.map(drop).map_err(|error| failure(&error, mail))
}

fn failure(error: &Error, mail: &Outgoing<'_>) -> Failure {
    let words = error.source().map(ToString::to_string).unwrap_or_default();
    let retry = match error.status() {
        Some(code) => classify(code.into(), &words, mail.from.email.as_ref(), mail.to.as_ref()),
        None => Retry::After(Duration::ZERO),
    };
    // This omits "internal client error", which the lettre crate misleadingly puts on some errors.
    let cause = if error.is_client() { words } else { error.to_string() };
    Failure::new(retry, format!("SMTP: {cause}"))
}
