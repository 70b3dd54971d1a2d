//! Measures how many rows an API call reads, using Postgres's statistics views.

use std::thread;
use std::time::Duration;

use super::proxy::Proxy;
use super::rig::Connection;
use super::table::{Cost, cost_of};
use crate::support::*;

/// This query sums the index entries and the sequentially scanned rows that have been read so far.
const ROWS_READ: &str = "
    SELECT ((SELECT sum(idx_tup_read) FROM pg_stat_user_indexes)
          + (SELECT sum(seq_tup_read) FROM pg_stat_user_tables))::bigint";

/// This query counts the test harness's other Postgres connections. Unlike the service's
/// connections, they have no `application_name`.
const HARNESS_BACKENDS: &str = "
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = '' AND pid <> pg_backend_pid()";

/// Before Postgres 15, statistics may be up to 500 ms stale, so a reader waits this long first.
const OLDEST_SNAPSHOT: Duration = Duration::from_millis(520);

/// Counts the rows that the service reads. Each measurement first cuts the service's connections,
/// because a Postgres backend is only sure to have reported its statistics once it has exited.
pub struct Counters {
    proxy: Proxy,
    db: Connection,
    last: usize,
}

impl Counters {
    pub fn new(db: &Database, proxy: Proxy) -> Self {
        Self { proxy, db: Connection::to(db), last: 0 }
    }

    /// Starts a new measurement, which excludes all the rows that have been read so far.
    pub fn reset(&mut self) {
        self.wait_for_the_harness();
        self.advance();
    }

    /// Waits until the test harness's own Postgres connections have exited and reported their
    /// reads. The service's connections stay open.
    pub fn wait_for_the_harness(&self) {
        eventually("the harness's backends to exit", || {
            (self.db.number(HARNESS_BACKENDS) == 0).then_some(())
        });
        self.wait_for_the_collector();
    }

    /// Returns the number of rows read since the previous measurement, or an error if `reply` is a
    /// failure.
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
