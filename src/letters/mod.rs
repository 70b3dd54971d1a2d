//! The kinds of mail, and their one layout.

mod wording;

pub use wording::*;

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::domain::email::Email;
use crate::domain::secret::Secret;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Approval,
    Invitation,
    RequestNotice,
    SignIn,
    Code,
    ResentLink,
    ExpiryWarning,
    LimitNotice,
}

impl Kind {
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

    /// Nobody is waiting for these, and a Genie may send thousands at once.
    pub fn is_bulk(self) -> bool {
        matches!(self, Self::Invitation | Self::ExpiryWarning)
    }
}

/// Rendered when it is queued, so that every attempt sends the same words. Stored as sealed JSON.
#[derive(Serialize, Deserialize)]
pub struct Content {
    pub subject: String,
    pub text: String,
    pub html: String,
    /// Not an `Email`, because the first release stored addresses that would be refused today.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reply_to: Option<String>,
}

#[derive(Default)]
pub struct Letter {
    subject: String,
    lead: String,
    /// Someone else's words, set apart from ours.
    quote: Option<String>,
    facts: Vec<(&'static str, String)>,
    button: Option<(String, Secret)>,
    footnote: &'static str,
    reply_to: Option<Email>,
}

#[derive(Template)]
#[template(path = "letter.html", config = "src/letters/askama.toml")]
struct Html<'a> {
    letter: &'a Letter,
}

#[derive(Template)]
#[template(path = "letter.txt", config = "src/letters/askama.toml")]
struct Text<'a> {
    letter: &'a Letter,
}

impl Letter {
    pub fn quoting(self, words: Option<&str>) -> Self {
        Self { quote: words.map(str::to_owned), ..self }
    }

    pub fn render(&self) -> anyhow::Result<Content> {
        Ok(Content {
            // A name may hold a line break, which a header must not, or what reads as an encoded word.
            subject: self.subject.replace(char::is_control, " ").replace("=?", "= ?"),
            reply_to: self.reply_to.as_ref().map(|email| email.as_str().to_owned()),
            text: Text { letter: self }.render()?,
            html: Html { letter: self }.render()?,
        })
    }
}
