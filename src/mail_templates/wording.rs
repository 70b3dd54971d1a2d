use super::{Draft, MailKind};
use crate::domain::budget::Period;
use crate::domain::email::Email;
use crate::domain::email_code::EmailCode;
use crate::domain::secret::Secret;
use crate::domain::time::Timestamp;
use crate::records::{Genie, Grant};

/// A mail's subject shows at most this many characters of a Genie's name, to fit a phone's screen.
const MAX_NAME_IN_SUBJECT: usize = 40;
const MAX_NAME_ON_BUTTON: usize = 24;

/// Writes the mail that invites someone to a Genie or approves their request to use it.
pub fn access(
    kind: MailKind,
    (giver, reply_to): (&str, Option<&Email>),
    genie: &str,
    grant: &Grant,
    link: Secret,
) -> Draft {
    let short_name = shortened(genie);
    let (subject, lead) = if kind == MailKind::Approval {
        (
            format!("You now have access to {short_name}"),
            format!("{giver} approved your request to use {genie}."),
        )
    } else {
        (format!("You are invited to {short_name}"), format!("{giver} invited you to use {genie}."))
    };
    Draft { subject, lead, reply_to: reply_to.cloned(), ..link_again(genie, grant, link) }
}

pub fn link_again(genie: &str, grant: &Grant, link: Secret) -> Draft {
    let target = if genie.chars().count() <= MAX_NAME_ON_BUTTON { genie } else { "the Genie" };
    let ends = grant.expires_at.map_or_else(|| "Never".into(), Timestamp::in_words);
    Draft {
        subject: format!("Your link to {}", shortened(genie)),
        lead: format!("Here is your link to {genie} again."),
        facts: vec![("Access ends", ends)],
        button: Some((format!("Open {target}"), link)),
        footnote: if grant.require_email {
            "This link works only for your address, which it will ask you to confirm. If you \
             didn't expect this mail, you can ignore it."
        } else {
            "Anyone who has this link can get in, so keep it to yourself. If you didn't expect \
             this mail, you can ignore it."
        },
        ..Draft::default()
    }
}

pub fn code(genie: &str, code: &EmailCode) -> Draft {
    Draft {
        subject: format!("Your code for {}", shortened(genie)),
        lead: format!("Enter this code to open {genie}. It works once, for 10 minutes."),
        facts: vec![("Code", code.expose().to_owned())],
        footnote: "If you didn't ask for it, you can ignore this mail. Don't pass the code on: it \
                   lets someone in as you.",
        ..Draft::default()
    }
}

pub fn expiry_warning(genie: &str, until: Timestamp, request_form: String) -> Draft {
    Draft {
        subject: format!("Your access to {} ends soon", shortened(genie)),
        lead: format!("If you still need {genie}, you can ask its owner for more time."),
        facts: vec![("Access ends", until.in_words())],
        button: Some(("Ask for more time".into(), request_form.into())),
        footnote: "If you don't, there is nothing to do.",
        ..Draft::default()
    }
}

/// Writes the mail that tells an owner that `genie` has reached its limit in the day or month `when`.
pub fn limit_notice(
    genie: &Genie,
    period: Period,
    when: String,
    spent: i64,
    settings: String,
) -> Draft {
    let (limit, label, until, footnote) = match period {
        Period::Day => (
            "daily",
            "Day",
            "midnight UTC",
            "You get this mail at most once a day, and the limit doesn't apply to you.",
        ),
        _ => (
            "monthly",
            "Month",
            "the month ends in UTC",
            "You get this mail at most once a month, and the limit doesn't apply to you.",
        ),
    };
    let Genie { name, unit, .. } = genie;
    Draft {
        subject: format!("{} has reached its {limit} limit", shortened(name)),
        lead: format!("Visitors of {name} are refused until {until}, unless you raise it."),
        facts: vec![(label, when), ("Used", format!("{spent} {}", <&str>::from(unit)))],
        button: Some(("Change the limit".into(), settings.into())),
        footnote,
        ..Draft::default()
    }
}

pub fn request_notice(asker: &Email, genie: &str, message: Option<&str>, console: String) -> Draft {
    Draft {
        subject: format!("New request for access to {}", shortened(genie)),
        lead: format!("{} asks for access to {genie}.", asker.as_str()),
        quote: message.map(str::to_owned),
        button: Some(("Review the request".into(), console.into())),
        footnote: "They get in only if you approve. If you deny the request, they are not told.",
        ..Draft::default()
    }
}

pub fn sign_in(link: Secret) -> Draft {
    Draft {
        subject: "Sign in to Genie Access".into(),
        lead: "Use this link to open your console. It works once, for 15 minutes.".into(),
        button: Some(("Sign in".into(), link)),
        footnote: "If you didn't ask for this, you can ignore it. Don't pass it on: it \
                   signs in as you.",
        ..Draft::default()
    }
}

pub fn test() -> Draft {
    Draft {
        subject: "Your mail settings work".into(),
        lead: "Genie Access can send approvals, invitations and notices with these settings."
            .into(),
        footnote: "An operator sent this with the command: genie-access mail test",
        ..Draft::default()
    }
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(MAX_NAME_IN_SUBJECT) {
        Some((cut, _)) => format!("{}…", name.split_at(cut).0.trim_end()),
        None => name.to_owned(),
    }
}
