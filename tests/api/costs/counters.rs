//! The rows that a call reads, by Postgres's own statistics.

use super::proxy::Proxy;
use super::rig::Connection;
use super::table::{Cost, cost_of};
use crate::support::*;

/// Index entries, and the rows of sequential scans.
const ROWS_READ: &str = "
    SELECT ((SELECT sum(idx_tup_read) FROM pg_stat_user_indexes)
          + (SELECT sum(seq_tup_read) FROM pg_stat_user_tables))::bigint";

/// The harness's connections have no name, unlike the service's.
const HARNESS_BACKENDS: &str = "
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = '' AND pid <> pg_backend_pid()";

/// A backend is sure to have reported its reads only once it has exited.
pub struct Counters {
    proxy: Proxy,
    db: Connection,
    last: usize,
}

impl Counters {
    pub fn new(db: &Database, proxy: Proxy) -> Self {
        Self { proxy, db: Connection::to(db), last: 0 }
    }

    /// Keeps all that has been read so far out of the next figure.
    pub fn reset(&mut self) {
        eventually("the harness's backends to exit", || {
            (self.db.number(HARNESS_BACKENDS) == 0).then_some(())
        });
        self.advance();
    }

    /// What has been read since the last figure, if `reply` is a success.
    pub fn charge(&mut self, reply: &Reply) -> Cost {
        cost_of(reply, self.advance())
    }

    fn advance(&mut self) -> usize {
        self.proxy.cut();
        let before = std::mem::replace(&mut self.last, self.db.number(ROWS_READ));
        self.last - before
    }
}
