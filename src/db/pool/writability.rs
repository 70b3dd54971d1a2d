//! Decides which pooled connections to replace when Postgres turns read-only, or writable again.
//!
//! A connection may stay read-only after Postgres has become writable, and after a failover it may
//! still lead to the old primary database. Only a new connection shows whether writes work.

use std::time::Duration;

use tokio::time::Instant;
use tracing::{info, warn};

/// How long a read-only database connection is kept, so that not every failed write reconnects.
const TRUSTED_FOR: Duration = Duration::from_secs(1);

/// Records when a database connection was opened and whether Postgres was read-only at that time,
/// so that the pool can tell when to replace the connection.
#[derive(Clone, Copy)]
pub struct Opening {
    at: Instant,
    is_read_only: bool,
    generation: u64,
}

impl Opening {
    pub fn needs_replacing(self) -> bool {
        self.is_read_only && self.at.elapsed() > TRUSTED_FOR
    }
}

#[derive(Clone, Copy, Default)]
pub struct Writability {
    is_read_only: bool,
    /// How many times `is_read_only` has changed. The pool replaces any database connection that
    /// was opened before the latest change.
    generation: u64,
}

impl Writability {
    pub fn note_opened(&mut self, is_read_only: bool) -> Opening {
        self.set(is_read_only);
        Opening { at: Instant::now(), is_read_only, generation: self.generation }
    }

    pub fn note_refused_write(&mut self, opening: Opening) {
        if !self.is_outdated(opening) {
            self.set(true);
        }
    }

    pub fn is_outdated(&self, opening: Opening) -> bool {
        opening.generation < self.generation
    }

    fn set(&mut self, is_read_only: bool) {
        match (self.is_read_only, is_read_only) {
            (false, true) => {
                warn!("the database is read-only: checks and reads go on, writes fail")
            }
            (true, false) => info!("the database takes writes again"),
            _ => return,
        }
        self.is_read_only = is_read_only;
        self.generation += 1;
    }
}
