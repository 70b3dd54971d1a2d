//! Links that let their holder in.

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

use crate::access::records::Grant;
use crate::actions::prelude::*;
use crate::domain::secret::Secret;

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
}
