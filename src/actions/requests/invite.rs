use crate::actions::prelude::*;
use crate::domain::allowance_params::GivenAllowance;
use crate::domain::text::Message;
use crate::mail_templates::MailKind;
use crate::rules::granting::Invitation;
use std::collections::HashSet;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Invite {
    /// The Genie's id.
    id: GenieId,
    /// The email addresses to invite. Invalid ones are skipped, and returned under `rejected`.
    #[schemars(length(min = 1, max = 1000))]
    emails: Vec<String>,
    /// When the invitees' access to the Genie ends. It never shortens their existing access.
    expires_at: Option<Timestamp>,
    /// Whether invitees must verify their email. If omitted, earlier invitations stay as they are.
    require_email: Option<bool>,
    /// A note to include in the invitation mail.
    message: Option<Message>,
    #[serde(flatten)]
    allowance: GivenAllowance,
}

#[derive(Serialize, JsonSchema)]
pub struct Invitations {
    invited: Vec<Invited>,
    rejected: Vec<Rejected>,
}

#[derive(Serialize, JsonSchema)]
struct Invited {
    email: Email,
}

#[derive(Clone, Serialize, JsonSchema)]
struct Rejected {
    email: String,
    reason: String,
}

pub async fn invite(cx: &Context<'_>, params: &Invite) -> Result<Written<Invitations>> {
    let (emails, rejected) = sort_out(&params.emails);
    let people = People { emails: &emails, new_grants: emails.len(), ..People::default() };
    cx.edit(Target::Genie(params.id), people, |Locked { genie, roster, .. }| {
        let invitation = Invitation {
            kind: MailKind::Invitation,
            genie,
            giver: cx.actor()?,
            expires_at: params.expires_at,
            allowance: &params.allowance,
            require_email: params.require_email,
            note: params.message.as_ref().map(Message::as_str),
            links: &cx.services.links,
        };
        if !emails.is_empty() {
            rules::granting::invite(roster, &invitation, &emails)?;
        }
        let invited = emails.iter().map(|email| Invited { email: email.clone() }).collect();
        Ok(Invitations { invited, rejected: rejected.clone() })
    })
    .await
}

/// Splits `entries` into the valid email addresses, without duplicates, and the invalid ones.
fn sort_out(entries: &[String]) -> (Vec<Email>, Vec<Rejected>) {
    let (mut emails, mut rejected, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for entry in entries {
        match Email::parse(entry) {
            Ok(email) if seen.insert(email.clone()) => emails.push(email),
            Ok(_) => {}
            Err(rule) => {
                rejected.push(Rejected { email: entry.clone(), reason: format!("It {rule}.") })
            }
        }
    }
    (emails, rejected)
}
