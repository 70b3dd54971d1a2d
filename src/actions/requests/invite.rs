use std::collections::HashSet;

use crate::access::quota::{INVITATIONS, Spending};
use crate::access::{locks, personal};
use crate::actions::prelude::*;
use crate::domain::email::Email;
use crate::outbox::mail::letters::Kind;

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

pub async fn invite(tx: &mut Tx<'_>, params: &Invite) -> Result<Invitations> {
    let genie = own(tx, Thing::Genie(params.id)).await?;
    let (emails, rejected) = sort_out(&params.emails);
    if !emails.is_empty() {
        locks::profile(tx.conn, genie.owner_id, "id").await?;
        if let Spending::Refused(wait) =
            INVITATIONS.spend(tx.conn, genie.owner_id, emails.len()).await?
        {
            let cause = format!(
                "An owner may invite {} addresses a day, so nobody was invited.",
                INVITATIONS.limit
            );
            return Err(Error::rate_limited(&cause, wait));
        }
        personal::grant(tx, &genie, &emails, params.expires_at, Kind::Invitation).await?;
    }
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
