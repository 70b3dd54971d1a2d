use crate::actions::prelude::*;
use crate::letters::Kind;
use crate::rules::granting::{self, Invitation};
use crate::rules::quota::INVITATIONS;
use crate::store::{addresses, quotas};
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
    let people = People { profiles: &holders, emails: &emails, new_grants: emails.len() };
    let (mut roster, balance) = try_join!(
        rosters::load(tx, &genie, people),
        quotas::lock(tx.conn, INVITATIONS, genie.owner_id)
    )?;

    if let Some(wait) = balance.spend(tx, emails.len(), roster.now)? {
        let cause = format!(
            "An owner may invite {} addresses a day, so nobody was invited.",
            INVITATIONS.limit
        );
        return Err(Error::rate_limited(&cause, wait));
    }
    let invitation = Invitation {
        kind: Kind::Invitation,
        genie: &genie,
        giver: &giver.ok_or_else(Error::unauthorized)?,
        expires_at: params.expires_at,
        links: &cx.services.links,
    };
    granting::invite(&mut roster, &invitation, &emails)?;
    tx.store(roster.changes)?;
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
