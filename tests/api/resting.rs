//! An instance with nothing to do lets its database sleep.

use std::thread;
use std::time::Duration;

use crate::stalls::CONNECTIONS;
use crate::support::*;

/// Several times the longest pause between polls.
const QUIET: Duration = Duration::from_secs(5);

#[test]
fn an_idle_instance_stops_querying_and_wakes_for_a_call() {
    let app = App::start();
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

    assert!((0..12).any(|_| is_quiet()), "it still queries a minute after its last call");
    assert!(is_quiet());

    // As an instance that died would have left it.
    app.db
        .sql("UPDATE deliveries SET state = 'pending', finished_at = NULL, leased_until = DEFAULT");
    genie.call("check", json!({})).ok();
    eventually("the delivery to be tried", || {
        (app.db.count("deliveries WHERE attempts > 1") > 0).then_some(())
    });
}
