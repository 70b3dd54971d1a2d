//! Tests that the service opens no more database connections than `GENIE_DATABASE_CONNECTIONS` or
//! the database URL's `connection_limit` allows.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::rush;
use crate::stalls::{CONNECTIONS, lock_genie};
use crate::support::*;

const VARIABLE: &str = "GENIE_DATABASE_CONNECTIONS";
const DEFAULT: i64 = 10;

/// A background thread that samples the number of the service's database connections every few
/// milliseconds, and keeps the peak.
struct Watch {
    stop: mpsc::Sender<()>,
    peak: JoinHandle<i64>,
}

impl Watch {
    fn start(db: &Database) -> Self {
        // `COMMIT` ends the transaction that `hold` opens, because within one transaction Postgres
        // would keep reporting the same connection count.
        let client = db.hold("COMMIT");
        let count = block_on(client.prepare(&format!("SELECT count(*) FROM {CONNECTIONS}")));
        let (count, (stop, stopped)) = (count.unwrap(), mpsc::channel());
        let peak = thread::spawn(move || {
            let mut peak = 0;
            while stopped.recv_timeout(Duration::from_millis(3)) == Err(RecvTimeoutError::Timeout) {
                peak = peak.max(block_on(client.query_one(&count, &[])).unwrap().get(0));
            }
            peak
        });
        Self { stop, peak }
    }

    #[track_caller]
    fn assert_at_most(self, cap: i64) {
        drop(self.stop);
        let peak = self.peak.join().unwrap();
        assert!((1..=cap).contains(&peak), "{peak} connections, with a cap of {cap}");
    }
}

/// Asserts that the service never has more than `cap` database connections, from before it starts
/// until after a burst of concurrent calls.
#[track_caller]
fn stays_within(cap: i64, variable: Option<&str>, url_query: &str) {
    let db = Database::create();
    let url = format!("{}{url_query}", db.url);
    let mut settings = vec![("DATABASE_URL", url.as_str())];
    settings.extend(variable.map(|value| (VARIABLE, value)));
    let watch = Watch::start(&db);

    let app = App::start_on(db, &settings);
    rush(&app);

    watch.assert_at_most(cap);
}

#[test]
fn the_cap_is_ten_by_default() {
    stays_within(DEFAULT, None, "");
}

#[test]
fn one_connection_is_enough_to_start_and_to_serve() {
    stays_within(1, Some("1"), "");
}

#[test]
fn the_urls_connection_limit_is_honoured() {
    stays_within(3, None, "?connection_limit=3");
}

#[test]
fn of_the_variable_and_the_urls_limit_the_smaller_counts() {
    stays_within(2, Some("2"), "?connection_limit=8");
    stays_within(2, Some("8"), "?connection_limit=2");
}

#[test]
fn the_cap_holds_while_calls_pile_up_on_a_locked_genie_and_are_given_up() {
    const CALLS_A_SECOND: u32 = 25;
    // The test runs for longer than a call's timeout, so that new calls replace timed-out calls.
    const SECONDS: u32 = 6;
    let app = App::start();
    let genie = app.genie();
    let (watch, lock) = (Watch::start(&app.db), lock_genie(&app, &genie));

    let replies: Vec<_> = thread::scope(|scope| {
        let call = |_| {
            thread::sleep(Duration::from_secs(1) / CALLS_A_SECOND);
            scope.spawn(|| genie.call("create", json!({})))
        };
        let calls: Vec<_> = (0..SECONDS * CALLS_A_SECOND).map(call).collect();
        drop(lock);
        calls.into_iter().map(|call| call.join().unwrap()).collect()
    });

    watch.assert_at_most(DEFAULT);
    assert!(replies.iter().all(|reply| matches!(reply.status, 201 | 429 | 500)));
    genie.grant(json!({}));
}

#[test]
fn a_cap_that_is_not_a_positive_number_is_refused_by_name() {
    let app = App::start();

    for value in ["0", "-1", "many"] {
        let end = app.command().arg("migrate").env(VARIABLE, value).output().unwrap();
        let said = String::from_utf8(end.stderr).unwrap();
        assert!(!end.status.success() && said.contains(VARIABLE), "{value}: {said}");
    }
}

#[test]
fn a_url_whose_limit_is_not_a_positive_number_works_with_the_default() {
    let db = Database::create();
    let url = format!("{}?connection_limit=0", db.url);

    let app = App::start_on(db, &[("DATABASE_URL", &url)]);

    let metrics = text(&app.service().get("/metrics").ok());
    assert!(metrics.contains(&format!("genie_pool_max_connections {DEFAULT}\n")));
}
