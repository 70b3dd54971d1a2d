//! A folder for each feature and a file for each action. No feature imports another.
//!
//! A write locks what it is about, loads what the rules need, lets them decide, and hands the result
//! to its transaction. Each `try_join!` is one round trip, and the commit is another.

pub mod accounts;
pub mod activity;
pub mod admissions;
pub mod agent_users;
pub mod genies;
pub mod grants;
pub mod people;
pub mod reply;
pub mod requests;
pub mod shapes;
pub mod signing_in;

mod context;
mod idempotency;

pub use context::Context;

/// What an action's file nearly always needs.
mod prelude {
    pub use futures_util::try_join;
    pub use schemars::JsonSchema;
    pub use serde::{Deserialize, Serialize};
    pub use uuid::Uuid;

    pub use super::Context;
    pub use super::shapes::*;
    pub use crate::domain::email::Email;
    pub use crate::domain::error::{Error, Result};
    pub use crate::domain::ids::{GenieId, RowId};
    pub use crate::domain::paging::{More, Paging};
    pub use crate::domain::time::Timestamp;
    pub use crate::domain::user_id::UserId;
    pub use crate::records::*;
    pub use crate::rules::changes::Changes;
    pub use crate::store::listing::Page;
    pub use crate::store::ownership::{self, Target};
    pub use crate::store::rosters::{self, People};
    pub use crate::store::{Tx, clock, profiles};
    pub(crate) use crate::{rules, store};
}
