//! Tests that an idle service instance stops querying, so that a serverless database can suspend.

use std::thread;
use std::time::Duration;

use crate::stalls::CONNECTIONS;
use crate::support::*;

/// The service counts as idle after this long with no query, which is several polling intervals.
const QUIET: Duration = Duration::from_secs(3);

#[test]
fn an_idle_instance_stops_querying_and_wakes_for_a_call() {
    let app = App::start_with(&[("GENIE_TEST_POLL_AFTER_CALL_MS", "1000")]);
    let genie = app.genie();
    genie.invite("ada@example.com", None);
    app.mail();
    let queried_since =
        |time: &str| app.db.count(&format!("{CONNECTIONS} AND query_start > '{time}'"));
    let is_quiet = || {
        let since = app.db.sql("SELECT now()").remove(0);
        thread::sleep(QUIET);
        queried_since(&since) == 0
    };

    assert!((0..10).any(|_| is_quiet()), "it still queries half a minute after its last call");
    assert!(is_quiet());

    // The delivery is reset to pending, as if another instance had died before sending it.
    app.db
        .sql("UPDATE deliveries SET state = 'pending', finished_at = NULL, leased_until = DEFAULT");
    genie.call("check", json!({})).ok();
    eventually("the delivery to be tried", || {
        (app.db.count("deliveries WHERE attempts > 1") > 0).then_some(())
    });
}
