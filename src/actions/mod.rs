//! A folder for each feature and a file for each action. No feature imports another.

pub mod accounts;
pub mod activity;
pub mod admissions;
pub mod agent_users;
pub mod genies;
pub mod grants;
pub mod requests;
pub mod shapes;
pub mod signing_in;

/// What an action's file nearly always needs.
mod prelude {
    pub use schemars::JsonSchema;
    pub use serde::{Deserialize, Serialize};
    pub use uuid::Uuid;

    pub use super::shapes::*;
    pub use crate::access::ledger::{Ledger, Scope};
    pub use crate::access::ownership::{Thing, own};
    pub use crate::access::{Context, Tx};
    pub use crate::db::prelude::*;
    pub use crate::domain::error::{Error, Result};
    pub use crate::domain::ids::{GenieId, RowId};
    pub use crate::domain::time::Timestamp;
    pub use crate::outbox::events::{Event, EventType};
}
