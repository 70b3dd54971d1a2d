//! Hands a queued mail to the transport.

use std::path::PathBuf;

use anyhow::Context;
use lettre::message::Mailbox;

use super::content::Outgoing;
use super::file;
use crate::config::Config;
use crate::domain::keyring::Keyring;
use crate::outbox::queue::Job;

pub struct Mailer {
    from: Mailbox,
    folder: PathBuf,
}

impl Mailer {
    pub fn new(config: &Config) -> Self {
        Self { from: config.mail_from.clone(), folder: config.data_dir.join("mail") }
    }

    pub(in crate::outbox) async fn deliver(
        &self,
        job: &Job,
        keyring: &Keyring,
    ) -> anyhow::Result<()> {
        let sealed = job.content_sealed.as_ref().context("the mail has no content")?;
        let content = serde_json::from_slice(&keyring.open(sealed)?)?;
        let mail = Outgoing { id: job.message_id, from: &self.from, to: &job.recipient, content };
        file::write(&self.folder, &mail).await
    }
}
