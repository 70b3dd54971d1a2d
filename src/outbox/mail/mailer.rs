//! Sends mail by the transport that the `GENIE_MAIL` setting selects: SMTP, Resend's API or files.

use std::path::PathBuf;

use anyhow::{Context, anyhow};
use lettre::message::Mailbox;
use tracing::warn;
use url::Url;
use uuid::Uuid;

use super::content::{Outgoing, with_ascii_domain};
use super::file;
use super::resend::Resend;
use super::smtp::Smtp;
use crate::config::{Config, MailTransport};
use crate::domain::email::Email;
use crate::domain::keyring::Keyring;
use crate::mail_templates::{self, Content};
use crate::outbox::attempt::{Failure, Retry};
use crate::outbox::queue::Claimed;

pub struct Mailer {
    from: Mailbox,
    transport: Transport,
}

enum Transport {
    File(PathBuf),
    Resend(Resend),
    Smtp(Box<Smtp>),
}

impl Mailer {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        let from = Mailbox::new(
            config.mail_from.name.as_deref().map(mail_templates::header_text),
            with_ascii_domain(config.mail_from.email.as_ref())?,
        );
        let transport = match &config.mail {
            MailTransport::File => Transport::File(config.data_dir.join("mail")),
            MailTransport::Resend { base_url, api_key } => {
                Transport::Resend(Resend::new(base_url, api_key)?)
            }
            MailTransport::Smtp(server) => {
                let name = server.own_name.clone().unwrap_or_else(|| own_name(config, &from));
                Transport::Smtp(Box::new(Smtp::new(server, name)?))
            }
        };
        if let Transport::File(folder) = &transport {
            warn!(folder = %folder.display(), "mail is not really sent, only written to files; \
                          set GENIE_MAIL to send it");
        } else if config.mail_from.email.domain() == "localhost" {
            warn!("most mail servers refuse a sender at localhost; set GENIE_MAIL_FROM");
        }
        Ok(Self { from, transport })
    }

    /// Sends a test mail at once, bypassing the mail queue, to show whether the mail settings work.
    pub async fn test(&self, to: &Email) -> anyhow::Result<()> {
        let sending = self.send(Uuid::new_v4(), to.as_str(), mail_templates::test().render()?);
        sending.await.map_err(|failure| anyhow!(failure.cause))
    }

    /// Waits for the mail provider's rate limit. Call this before taking a mail from the queue, so
    /// that the mail that is most urgent after the wait goes first.
    pub(in crate::outbox) async fn ready(&self) {
        if let Transport::Resend(resend) = &self.transport {
            resend.ready().await;
        }
    }

    pub(in crate::outbox) async fn deliver(
        &self,
        delivery: &Claimed,
        keyring: &Keyring,
    ) -> Result<(), Failure> {
        let Claimed { recipient: Some(to), content_sealed: Some(sealed), .. } = delivery else {
            return Err(anyhow!("the mail has no content").into());
        };
        let content =
            serde_json::from_slice(&keyring.open(sealed)?).context("the mail is damaged")?;
        self.send(delivery.message_id, to, content).await.map_err(|mut failure| {
            // Every Genie owner is shown an error that may concern our mail account, so the
            // recipient's email address is removed from its text.
            if matches!(failure.retry, Retry::Account | Retry::AccountOrMail) {
                let sent_to =
                    with_ascii_domain(to).map_or_else(|_| to.clone(), |to| to.to_string());
                failure.cause = failure.cause.replace(&sent_to, "the recipient");
            }
            failure
        })
    }

    async fn send(&self, id: Uuid, to: &str, content: Content) -> Result<(), Failure> {
        let mail = Outgoing { id, from: &self.from, to: with_ascii_domain(to)?, content };
        match &self.transport {
            Transport::File(folder) => Ok(file::write(folder, &mail).await?),
            Transport::Resend(resend) => resend.send(&mail).await,
            Transport::Smtp(smtp) => smtp.send(&mail).await,
        }
    }
}

/// Picks the host name for the SMTP `EHLO` greeting: our public URL's host, the sender's domain or
/// this machine's name. The first that has a dot wins, as some servers refuse names without one.
fn own_name(config: &Config, from: &Mailbox) -> String {
    let public = config
        .public_url
        .as_deref()
        .and_then(|url| Some(Url::parse(url).ok()?.domain()?.to_owned()));
    let machine = nix::unistd::gethostname().ok().and_then(|name| name.into_string().ok());
    let mut names =
        public.into_iter().chain([from.email.domain().to_owned()]).chain(machine.clone());
    names.find(|name| name.contains('.')).or(machine).unwrap_or_else(|| "localhost".into())
}
