//! Every query of the actions, by subject.
//!
//! An `async` function sends its statements at once, so that several can be joined into one round
//! trip, unless its comment says that it takes more. Any other saves statements in the `Tx`, which
//! sends them with the commit.
//!
//! Writes take their locks in this order: a profile, addresses, Genies, grants, a quota.

pub mod activity;
pub mod addresses;
pub mod admissions;
pub mod admitting;
pub mod agent_users;
pub mod clock;
pub mod credentials;
pub mod email_codes;
pub mod erasure;
pub mod genies;
pub mod grants;
pub mod guarded_apps;
pub mod idempotency;
pub mod keys;
pub mod last_visits;
pub mod listing;
pub mod mail_pause;
pub mod notices;
pub mod ownership;
pub mod pages;
pub mod pass_holders;
pub mod passes;
pub mod people;
pub mod profiles;
pub mod pruning;
pub mod quotas;
pub mod requests;
pub mod respelling;
pub mod rosters;
pub mod sealing_keys;
pub mod sessions;
pub mod sweeps;
pub mod tallies;
pub mod usage;
pub mod verdict;

mod changes;
mod ending;
mod events;
mod leftovers;
mod mail;
mod tx;

pub use tx::Tx;

/// What a file of queries nearly always needs.
mod prelude {
    pub use uuid::Uuid;

    pub use super::Tx;
    pub use crate::db::prelude::*;
    pub use crate::domain::email::Email;
    pub use crate::domain::error::Result;
    pub use crate::domain::ids::GenieId;
    pub use crate::domain::secret::Digest;
    pub use crate::domain::time::Timestamp;
    pub use crate::records::*;
}
