use super::granting::grant_and_mail;
use crate::actions::prelude::*;
use crate::domain::text::Message;
use crate::letters::Kind;
use crate::rules::granting::Invitation;
use crate::store::addresses;
use std::collections::HashSet;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Invite {
    /// The Genie.
    id: GenieId,
    /// A bad address is listed under `rejected` and doesn't stop the others.
    #[schemars(length(min = 1, max = 1000))]
    emails: Vec<String>,
    /// When their access ends. It never shortens access that they already have.
    expires_at: Option<Timestamp>,
    /// Whether each link admits only its own address. Left out, an existing link stays as it is.
    require_email: Option<bool>,
    /// A personal note for the mail.
    message: Option<Message>,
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

#[derive(Serialize, JsonSchema)]
struct Rejected {
    email: String,
    reason: String,
}

pub async fn invite(cx: &Context<'_>, tx: &mut Tx<'_>, params: &Invite) -> Result<Invitations> {
    let (actor, (emails, rejected)) = (cx.actor()?, sort_out(&params.emails));
    let ((), genie, holders, giver) = try_join!(
        addresses::lock(tx.conn, &emails),
        ownership::lock(tx.conn, actor, Target::Genie(params.id)),
        profiles::holders(tx.conn, &emails),
        profiles::find(tx.conn, actor.id),
    )?;
    if emails.is_empty() {
        return Ok(Invitations { invited: Vec::new(), rejected });
    }
    let invitation = Invitation {
        kind: Kind::Invitation,
        genie: &genie,
        giver: &giver.ok_or_else(Error::unauthorized)?,
        expires_at: params.expires_at,
        require_email: params.require_email,
        note: params.message.as_ref().map(Message::as_str),
        links: &cx.services.links,
    };
    grant_and_mail(tx, &genie, &invitation, &emails, &holders).await?;
    Ok(Invitations {
        invited: emails.into_iter().map(|email| Invited { email }).collect(),
        rejected,
    })
}

/// The good addresses, each once, and the bad ones.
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
