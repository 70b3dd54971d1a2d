//! What the `import` API action looks up about each row that it is given.

use crate::db::prelude::*;
use crate::domain::ids::GenieId;

/// What the database knows about one exported row. A field that doesn't apply is false or empty.
#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub struct RowFacts {
    pub was_imported: bool,
    /// Whether the Genie already has the exported link, user or request. That happens when a Genie's
    /// own export is imported to it.
    pub is_present: bool,
    /// Whether the link's token, or the request's id, is in use on another Genie.
    pub is_taken: bool,
    pub has_profile: bool,
    pub is_erased: bool,
    pub is_blocked: bool,
    /// Whether any profile has the row's email address.
    pub is_address_held: bool,
    /// Whether the Genie has a personal link for a link's address, or a pending request from a
    /// request's address.
    pub is_address_used: bool,
    /// The Genies that have a live invitation for a user's address.
    pub inviting_genies: Vec<GenieId>,
}
