//! The wording of each kind of mail.

use askama::Template;

use super::content::Content;
use crate::domain::email::Email;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Approval,
    Invitation,
    RequestNotice,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Approval => "approval",
            Self::Invitation => "invitation",
            Self::RequestNotice => "request",
        }
    }
}

pub struct Letter {
    subject: String,
    lead: String,
    /// Someone else's words, set apart from ours.
    quote: Option<String>,
    facts: Vec<(&'static str, String)>,
    button: Option<(String, Secret)>,
    footnote: &'static str,
}

/// Tells someone that `giver` has let them in.
pub fn access(
    kind: Kind,
    giver: &str,
    genie: &str,
    until: Option<Timestamp>,
    link: Secret,
) -> Letter {
    let (subject, lead) = if kind == Kind::Approval {
        (
            format!("You now have access to {genie}"),
            format!("{giver} approved your request to use {genie}."),
        )
    } else {
        (format!("You are invited to {genie}"), format!("{giver} invited you to use {genie}."))
    };
    Letter {
        subject,
        lead,
        quote: None,
        facts: vec![(
            "Access ends",
            until.map_or_else(|| "No end date".into(), Timestamp::in_words),
        )],
        button: Some((format!("Open {genie}"), link)),
        footnote: "Anyone who has this link can get in, so keep it to yourself. If you didn't expect this mail, you can ignore it.",
    }
}

pub fn request_notice(asker: &Email, genie: &str, message: Option<&str>) -> Letter {
    Letter {
        subject: format!("New request for access to {genie}"),
        lead: format!("{} asks for access to {genie}.", asker.as_str()),
        quote: message.map(str::to_owned),
        facts: Vec::new(),
        button: None,
        footnote: "They get in only if you approve. If you deny the request, they are not told.",
    }
}

#[derive(Template)]
#[template(path = "letter.html", config = "src/outbox/mail/askama.toml")]
struct Html<'a> {
    letter: &'a Letter,
}

#[derive(Template)]
#[template(path = "letter.txt", config = "src/outbox/mail/askama.toml")]
struct Text<'a> {
    letter: &'a Letter,
}

impl Letter {
    pub(super) fn render(&self) -> anyhow::Result<Content> {
        Ok(Content {
            // A name may hold a line break, which a header must not.
            subject: self.subject.replace(char::is_control, " "),
            text: Text { letter: self }.render()?,
            html: Html { letter: self }.render()?,
        })
    }
}
