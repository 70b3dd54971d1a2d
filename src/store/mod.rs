//! The database queries of all API calls and background jobs, by subject. The statements that the
//! Diesel query builder can't express are in files under `sql/`.
//!
//! An `async` function sends its statements at once, so several such functions can be joined into
//! one round trip, unless its comment says that it takes more. Every other function queues its
//! statements in the transaction (`Tx`), which sends them with the commit.
//!
//! Rows are locked in this order: a user, email addresses, Genies, share links, a mail quota.

pub mod admissions;
pub mod admitting;
pub mod blocks;
pub mod charges;
pub mod checks;
pub mod deliveries;
pub mod edits;
pub mod email_codes;
pub mod erasure;
pub mod events;
pub mod former_genies;
pub mod genies;
pub mod grants;
pub mod guarded_apps;
pub mod holds;
pub mod idempotency;
pub mod keys;
pub mod listing;
pub mod mail_pause;
pub mod moving_in;
pub mod notices;
pub mod own_access;
pub mod ownership;
pub mod pages;
pub mod passes;
pub mod people;
pub mod profiles;
pub mod pruning;
pub mod quotas;
pub mod requests;
pub mod rosters;
pub mod sealing_keys;
pub mod sessions;
pub mod sweeps;
pub mod tallies;
pub mod usage;
pub mod visits;
pub mod webhooks;

mod changes;
mod counting;
mod ledger;
mod search;
mod tx;

pub use tx::Tx;

use self::prelude::*;

/// Returns the time by the database's clock, the only clock that expiry times are compared with.
pub async fn clock(conn: &Conn) -> Result<Timestamp> {
    conn.one(select(clock_timestamp())).await
}

/// Analyzes the tables that have grown, so that Postgres drops plans made while they were small.
pub async fn renew_plans(conn: &Conn) -> Result<()> {
    conn.execute(select(analyze_grown_tables())).await.map(drop)
}

pub mod prelude {
    pub use uuid::Uuid;

    pub use super::Tx;
    pub(super) use super::listing::{Listing, Page, page};
    pub(super) use super::ownership::{self, OwnedGenie, Target, is_managed};
    pub use crate::db::prelude::*;
    pub use crate::domain::caller::Actor;
    pub use crate::domain::email::Email;
    pub use crate::domain::error::Result;
    pub use crate::domain::ids::{GenieId, RowId};
    pub use crate::domain::keyring::Sealed;
    pub use crate::domain::secret::Digest;
    pub use crate::domain::time::Timestamp;
    pub use crate::records::*;
}
