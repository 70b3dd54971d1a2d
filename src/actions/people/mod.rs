//! The API actions that treat everyone with access to a Genie, of any kind, as one list of people.

mod count_people;
mod get_person;
mod list_blocks;
mod list_people;
mod preview_invite;
mod read_addresses;
mod revoke_address;
mod unblock_address;

pub use count_people::*;
pub use get_person::*;
pub use list_blocks::*;
pub use list_people::*;
pub use preview_invite::*;
pub use read_addresses::*;
pub use revoke_address::*;
pub use unblock_address::*;

use crate::actions::prelude::*;
use crate::domain::secret::Secret;
use crate::store::people::{PersonWithWays, Spending};

#[derive(Serialize, JsonSchema)]
struct ListedPerson {
    #[serde(flatten)]
    person: PersonWithWays,
    #[serde(flatten)]
    spending: Spending,
    /// The share link made for this person's email address, if there is an unexpired one.
    url: Option<Secret>,
}

impl ListedPerson {
    fn new(cx: &Context<'_>, genie: &Genie, person: PersonWithWays) -> Self {
        let open = |sealed| rules::tokens::open(genie.id, None, sealed, &cx.services.keyring);
        let token = person.token_sealed.as_ref().and_then(open);
        let url = token.map(|token| genie.links(&cx.services.links).with(&token));
        Self { spending: person.spending(genie), url, person }
    }
}
