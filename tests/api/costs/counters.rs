//! The rows that a call reads, by Postgres's own statistics.

use std::thread;
use std::time::Duration;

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

/// Before Postgres 15, statistics are read from a snapshot that may be 500 ms old.
const OLDEST_SNAPSHOT: Duration = Duration::from_millis(520);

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
        self.wait_for_the_harness();
        self.advance();
    }

    /// Until its own reads have been reported. The service keeps its connections.
    pub fn wait_for_the_harness(&self) {
        eventually("the harness's backends to exit", || {
            (self.db.number(HARNESS_BACKENDS) == 0).then_some(())
        });
        self.wait_for_the_collector();
    }

    /// What has been read since the last figure, if `reply` is a success.
    pub fn charge(&mut self, reply: &Reply) -> Cost {
        cost_of(reply, self.advance())
    }

    fn advance(&mut self) -> usize {
        self.proxy.cut();
        self.wait_for_the_collector();
        let before = std::mem::replace(&mut self.last, self.db.number(ROWS_READ));
        self.last - before
    }

    fn wait_for_the_collector(&self) {
        if self.db.number("SELECT current_setting('server_version_num')::bigint") < 150_000 {
            thread::sleep(OLDEST_SNAPSHOT);
        }
    }
}
