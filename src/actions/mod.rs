//! The API's handlers: a folder for each feature and a file for each action. No feature imports
//! another. A handler that writes locks and loads its rows, asks `crate::rules` what to change, and
//! stores the result. Each `try_join!` is one database round trip, and the commit is another.

pub mod accounts;
pub mod activity;
pub mod admissions;
pub mod agent_users;
pub mod genies;
pub mod grants;
pub mod moving_in;
pub mod people;
pub mod reply;
pub mod requests;
pub mod shapes;
pub mod signing_in;

mod context;
mod idempotency;

pub use context::{Context, Options};

mod prelude {
    pub use futures_util::try_join;
    pub use schemars::JsonSchema;
    pub use serde::{Deserialize, Serialize};
    pub use uuid::Uuid;

    pub use super::Context;
    pub use super::reply::{Created, Listed, Saved, Written};
    pub use super::shapes::*;
    pub use crate::db::{Conn, Queue};
    pub use crate::domain::caller::Caller;
    pub use crate::domain::email::Email;
    pub use crate::domain::error::{Error, Result};
    pub use crate::domain::ids::{GenieId, RowId};
    pub use crate::domain::paging::Paging;
    pub use crate::domain::time::Timestamp;
    pub use crate::domain::user_id::UserId;
    pub use crate::records::*;
    pub use crate::rules::changes::Changes;
    pub use crate::store::listing::Page;
    pub use crate::store::ownership::{self, Target};
    pub use crate::store::rosters::{self, Locked, People};
    pub use crate::store::{Tx, clock, profiles};
    pub(crate) use crate::{rules, store};
}
