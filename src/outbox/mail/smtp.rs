//! The SMTP transport. Certificates are always verified, against the system's roots.
//!
//! It speaks the commands one by one, because the step that fails says whose fault it is.

use std::cell::Cell;
use std::error::Error as _;
use std::time::Duration;

use lettre::Address;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::DEFAULT_MECHANISMS;
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};

use super::content::Outgoing;
use super::smtp_replies::is_about_account;
use crate::config::{SmtpServer, SmtpTls};
use crate::outbox::attempt::{self, Failure, Retry};

/// RFC 5321's wait for the reply to a whole mail. Giving up sooner would send it twice.
const FINAL_REPLY: Duration = Duration::from_secs(600);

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

    /// A connection is used again only after a success. After a timeout, its late reply would be
    /// taken for the answer to the next mail.
    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        let message = mail.to_mime()?.formatted();
        let connect = async { self.connection().await.map_err(|error| of_account(&error)) };
        let mut smtp =
            attempt::within(attempt::TIMEOUT, connect).await.map_err(Failure::of_account)?;
        let offer = offer(&mut smtp, &mail.from.email, &mail.to, message.is_ascii());
        attempt::within(attempt::TIMEOUT, offer).await?;
        let transfer = async { smtp.message(&message).await.map_err(|error| of_mail(&error)) };
        attempt::within(FINAL_REPLY, transfer).await?;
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
        let mut smtp = AsyncSmtpConnection::connect_tokio1(
            (host.as_str(), *port),
            None,
            &self.hello,
            implicit,
            None,
        )
        .await?;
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

/// Names the sender and the recipient, and asks to send the mail.
async fn offer(
    smtp: &mut AsyncSmtpConnection,
    from: &Address,
    to: &Address,
    is_ascii: bool,
) -> Result<(), Failure> {
    let mut options = Vec::new();
    if !is_ascii {
        // The rest of a mail is encoded as ASCII, so it is an address that needs SMTPUTF8.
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
        .map_err(|error| of_account(&error))?;
    smtp.command(Rcpt::new(to.clone(), Vec::new())).await.map_err(|error| of_mail(&error))?;
    smtp.command(Data).await.map(drop).map_err(|error| of_mail(&error))
}

/// For a step that is the same for every mail.
fn of_account(error: &Error) -> Failure {
    of_mail(error).of_account()
}

/// RFC 5321: a 5xx reply is final, while a 4xx reply or a broken connection may pass.
fn of_mail(error: &Error) -> Failure {
    let words = error.source().map(ToString::to_string).unwrap_or_default();
    let retry = match error.status() {
        Some(code) if is_about_account(code.into(), &words) => Retry::Account,
        _ if error.is_permanent() => Retry::Never,
        _ => Retry::After(Duration::ZERO),
    };
    // lettre calls a feature that the server lacks an "internal client error".
    let cause = if error.is_client() { words } else { error.to_string() };
    Failure::new(retry, format!("SMTP: {cause}"))
}
