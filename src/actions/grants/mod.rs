//! Grants, and the links that hold their tokens.

mod create;
mod delete;
mod get_qr_code;
mod list;
mod update;

pub use create::*;
pub use delete::*;
pub use get_qr_code::*;
pub use list::*;
pub use update::*;

use crate::actions::prelude::*;
use crate::domain::keyring::Keyring;
use crate::domain::links::GenieLinks;
use crate::domain::secret::Secret;
use crate::rules::roster::Roster;
use crate::rules::tokens;

/// A grant with the link that uses it.
#[derive(Serialize, JsonSchema)]
pub struct GrantWithLink {
    #[serde(flatten)]
    grant: Grant,
    /// `list` leaves it out once the grant has expired.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<Secret>,
    /// The link to share. Present when `token` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<Secret>,
    /// When a personal grant's addressee was last seen, if they have been.
    #[serde(skip_serializing_if = "Option::is_none")]
    last_seen_at: Option<Timestamp>,
}

impl GrantWithLink {
    fn new(grant: Grant, links: &GenieLinks, keyring: &Keyring) -> Result<Self> {
        let token = tokens::token_of(&grant, keyring)?;
        Ok(Self { grant, url: Some(links.with(&token)), token: Some(token), last_seen_at: None })
    }
}

/// Locks a grant, and loads it with all that its profile has on its Genie.
async fn load_roster<'a>(cx: &Context<'_>, tx: &Tx<'a>, id: RowId) -> Result<(Roster<'a>, Grant)> {
    let ((), genie, grant, profile) = try_join!(
        store::addresses::lock_of_grant(tx.conn, id),
        ownership::lock(tx.conn, cx.actor()?, Target::Grant(id)),
        store::grants::lock(tx.conn, id),
        profiles::of_grant(tx.conn, id),
    )?;
    let people =
        People { profiles: profile.as_slice(), emails: grant.email.as_slice(), new_grants: 0 };
    let mut roster = rosters::load(tx, &genie, people).await?;
    roster.include_grant(grant.clone());
    Ok((roster, grant))
}
