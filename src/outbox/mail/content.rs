//! A finished mail.

use lettre::Message;
use lettre::message::{Mailbox, MultiPart};
use url::Host;
use uuid::Uuid;

use crate::letters::Content;

pub struct Outgoing<'a> {
    pub id: Uuid,
    pub from: &'a Mailbox,
    pub to: &'a str,
    pub content: Content,
}

impl Outgoing<'_> {
    pub fn message_id(&self) -> String {
        format!("<{}@{}>", self.id, self.from.email.domain())
    }

    pub fn to_mime(&self) -> anyhow::Result<Message> {
        let Content { subject, text, html } = &self.content;
        Ok(Message::builder()
            .message_id(Some(self.message_id()))
            .from(self.from.clone())
            .to(Mailbox::new(None, self.to.parse()?))
            .subject(subject)
            .multipart(MultiPart::alternative_plain_html(text.clone(), html.clone()))?)
    }
}

/// Every server takes a domain in Punycode, while only some take it in Unicode.
pub fn with_ascii_domain(address: &str) -> String {
    let encoded = address
        .rsplit_once('@')
        .and_then(|(mailbox, domain)| Some(format!("{mailbox}@{}", Host::parse(domain).ok()?)));
    encoded.unwrap_or_else(|| address.to_owned())
}
