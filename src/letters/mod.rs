//! The wording of each kind of mail.

use askama::Template;
use serde::{Deserialize, Serialize};

use crate::domain::email::Email;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;

/// In characters, so that a phone shows a heading and a one-line button on its first screen.
const LONGEST_NAME_IN_SUBJECT: usize = 40;
const LONGEST_NAME_ON_BUTTON: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Approval,
    Invitation,
    RequestNotice,
    SignIn,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Approval => "approval",
            Self::Invitation => "invitation",
            Self::RequestNotice => "request",
            Self::SignIn => "sign-in",
        }
    }
}

/// Rendered when it is queued, so that every attempt sends the same words. Stored as sealed JSON.
#[derive(Serialize, Deserialize)]
pub struct Content {
    pub subject: String,
    pub text: String,
    pub html: String,
    /// Text, as the first release stored addresses that would be refused today.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reply_to: Option<String>,
}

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

/// Tells someone who has let them in. Replies go to that person's address.
pub fn access(
    kind: Kind,
    (giver, reply_to): (&str, Option<&Email>),
    genie: &str,
    until: Option<Timestamp>,
    link: Secret,
) -> Letter {
    let short_name = shortened(genie);
    let target = if genie.chars().count() <= LONGEST_NAME_ON_BUTTON { genie } else { "the Genie" };
    let (subject, lead) = if kind == Kind::Approval {
        (
            format!("You now have access to {short_name}"),
            format!("{giver} approved your request to use {genie}."),
        )
    } else {
        (format!("You are invited to {short_name}"), format!("{giver} invited you to use {genie}."))
    };
    Letter {
        subject,
        lead,
        reply_to: reply_to.cloned(),
        quote: None,
        facts: vec![("Access ends", until.map_or_else(|| "Never".into(), Timestamp::in_words))],
        button: Some((format!("Open {target}"), link)),
        footnote: "Anyone who has this link can get in, so keep it to yourself. If you didn't \
                   expect this mail, you can ignore it.",
    }
}

pub fn request_notice(
    asker: &Email,
    genie: &str,
    message: Option<&str>,
    console: String,
) -> Letter {
    Letter {
        subject: format!("New request for access to {}", shortened(genie)),
        lead: format!("{} asks for access to {genie}.", asker.as_str()),
        quote: message.map(str::to_owned),
        facts: Vec::new(),
        reply_to: None,
        button: Some(("Review the request".into(), console.into())),
        footnote: "They get in only if you approve. If you deny the request, they are not told.",
    }
}

pub fn sign_in(link: Secret) -> Letter {
    Letter {
        subject: "Sign in to Genie Access".into(),
        lead: "Use this link to open your console. It works once, for 15 minutes.".into(),
        quote: None,
        facts: Vec::new(),
        reply_to: None,
        button: Some(("Sign in".into(), link)),
        footnote: "If you didn't ask for this, you can ignore it. Don't pass it on: it \
                   signs in as you.",
    }
}

pub fn test() -> Letter {
    Letter {
        subject: "Your mail settings work".into(),
        lead: "Genie Access can send approvals, invitations and notices with these settings."
            .into(),
        quote: None,
        facts: Vec::new(),
        reply_to: None,
        button: None,
        footnote: "An operator sent this with the command: genie-access mail test",
    }
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME_IN_SUBJECT) {
        Some((cut, _)) => format!("{}…", name.split_at(cut).0.trim_end()),
        None => name.to_owned(),
    }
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
