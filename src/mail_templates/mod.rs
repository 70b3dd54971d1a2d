//! The mail templates: every kind of mail is rendered through one HTML layout and one text layout.

mod wording;

pub use wording::*;

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::domain::email::Email;
use crate::domain::secret::Secret;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MailKind {
    Approval,
    Invitation,
    RequestNotice,
    SignIn,
    Code,
    ResentLink,
    ExpiryWarning,
    LimitNotice,
}

impl MailKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Approval => "approval",
            Self::Invitation => "invitation",
            Self::RequestNotice => "request",
            Self::SignIn => "sign-in",
            Self::Code => "code",
            Self::ResentLink => "link",
            Self::ExpiryWarning => "warning",
            Self::LimitNotice => "limit",
        }
    }

    /// Whether this kind of email is sent in bulk, and so can wait behind mail that a user asked
    /// for.
    pub fn is_bulk(self) -> bool {
        matches!(self, Self::Invitation | Self::ExpiryWarning)
    }
}

/// A rendered mail. It is queued as encrypted JSON, so every attempt to send it has the same text.
#[derive(Serialize, Deserialize)]
pub struct Content {
    pub subject: String,
    pub text: String,
    pub html: String,
    /// The Reply-To address, kept as a string so that a queued mail still deserializes if its
    /// address no longer passes `Email`'s validation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reply_to: Option<String>,
}

#[derive(Default)]
pub struct Draft {
    subject: String,
    lead: String,
    /// Text that a user wrote, such as the note on a request for access. The mail quotes it.
    quote: Option<String>,
    facts: Vec<(&'static str, String)>,
    button: Option<(String, Secret)>,
    footnote: &'static str,
    reply_to: Option<Email>,
}

#[derive(Template)]
#[template(path = "layout.html", config = "src/mail_templates/askama.toml")]
struct HtmlLayout<'a> {
    draft: &'a Draft,
}

#[derive(Template)]
#[template(path = "layout.txt", config = "src/mail_templates/askama.toml")]
struct TextLayout<'a> {
    draft: &'a Draft,
}

impl Draft {
    pub fn quoting(self, words: Option<&str>) -> Self {
        Self { quote: words.map(str::to_owned), ..self }
    }

    pub fn render(&self) -> anyhow::Result<Content> {
        Ok(Content {
            subject: header_text(&self.subject),
            reply_to: self.reply_to.as_ref().map(|email| email.as_str().to_owned()),
            text: TextLayout { draft: self }.render()?,
            html: HtmlLayout { draft: self }.render()?,
        })
    }
}

/// Prepares a user's text, such as a Genie's name, for a mail header. The text must not break the
/// header's line or be decoded as a MIME encoded word (`=?…?=`). A run of spaces becomes one space,
/// because lettre writes such a run between two encoded words, where mail programs drop it.
pub fn header_text(text: &str) -> String {
    let words = text.split(|c: char| c == ' ' || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").replace("=?", "= ?")
}
