//! The API actions that manage grants: share links, whose secret token gives access to a Genie.

mod create;
mod delete;
mod get_grant;
mod get_qr_code;
mod list;
mod settings;
mod update;

pub use create::*;
pub use delete::*;
pub use get_grant::*;
pub use get_qr_code::*;
pub use list::*;
pub use settings::*;
pub use update::*;

use crate::actions::prelude::*;
use crate::domain::keyring::Keyring;
use crate::domain::links::GenieLinks;
use crate::domain::secret::Secret;
use crate::rules::tokens;
use crate::store::pages::ListedGrant;

/// A grant (the stored record of a share link), together with the link's secret token and URL.
#[derive(Serialize, JsonSchema)]
pub struct GrantWithLink {
    #[serde(flatten)]
    grant: Grant,
    /// The share link's secret token. The `list` API action omits it once the link has expired,
    /// or if it is stored damaged.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<Secret>,
    /// The share link's URL. It is present whenever `token` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<Secret>,
    /// For a share link made for one email address, when that person last visited the Genie.
    #[serde(skip_serializing_if = "Option::is_none")]
    last_seen_at: Option<Timestamp>,
}

impl GrantWithLink {
    fn new(grant: Grant, links: &GenieLinks, keyring: &Keyring) -> Self {
        let token = tokens::token_of(&grant, keyring);
        Self { grant, url: token.as_ref().map(|it| links.with(it)), token, last_seen_at: None }
    }

    /// Shows a stored share link to its owner, without its token and URL if it has expired.
    fn listed(row: ListedGrant, links: &GenieLinks, keyring: &Keyring) -> Self {
        let ListedGrant { grant, is_live, last_seen_at } = row;
        match is_live {
            true => Self { last_seen_at, ..Self::new(grant, links, keyring) },
            false => Self { grant, token: None, url: None, last_seen_at },
        }
    }
}
