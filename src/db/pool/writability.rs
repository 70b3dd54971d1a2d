//! Which connections to replace when the primary turns read-only, or writable again.
//!
//! A session may keep the mode that it began with, and after a failover the read-only server is the
//! wrong one. Only a new connection shows how things stand.

use std::time::Duration;

use tokio::time::Instant;
use tracing::{info, warn};

/// How long a read-only connection is believed, so that refused writes don't each open another.
const BELIEVED_FOR: Duration = Duration::from_secs(1);

/// How things stood when a connection opened.
#[derive(Clone, Copy)]
pub struct Origin {
    at: Instant,
    is_read_only: bool,
    era: u64,
}

impl Origin {
    pub fn is_due_for_a_new_look(self) -> bool {
        self.is_read_only && self.at.elapsed() > BELIEVED_FOR
    }
}

#[derive(Clone, Copy, Default)]
pub struct Writability {
    is_read_only: bool,
    /// Counts the changes. Connections from before the last are outdated.
    era: u64,
}

impl Writability {
    pub fn note_opened(&mut self, is_read_only: bool) -> Origin {
        self.set(is_read_only);
        Origin { at: Instant::now(), is_read_only, era: self.era }
    }

    pub fn note_refused_write(&mut self, origin: Origin) {
        if !self.is_outdated(origin) {
            self.set(true);
        }
    }

    pub fn is_outdated(&self, origin: Origin) -> bool {
        origin.era < self.era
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
        self.era += 1;
    }
}
