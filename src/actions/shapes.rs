//! Parameters and answers that several features share.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::domain::ids::{GenieId, RowId};
use crate::domain::paging::Paging;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListByGenie {
    /// The Genie.
    pub id: GenieId,
    #[serde(flatten)]
    pub paging: Paging,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ByRowId {
    /// The `id` that its listing shows.
    pub id: RowId,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ByUuid {
    /// The `id` that its listing shows.
    pub id: Uuid,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct NoParameters {}

#[derive(Serialize, JsonSchema)]
pub struct Deleted {
    deleted: bool,
}

pub const DELETED: Deleted = Deleted { deleted: true };

/// Says nothing of who asked or what came of it.
#[derive(Serialize, JsonSchema)]
pub struct Requested {
    requested: bool,
}

pub const REQUESTED: Requested = Requested { requested: true };

/// An answer that has status 201 when it made something new.
pub enum Saved<T> {
    Created(T),
    Updated(T),
}

/// An answer that always has status 201.
pub struct Created<T>(pub T);
