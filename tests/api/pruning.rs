//! Tests which old rows the background clean-up deletes, and which it keeps.

use crate::support::*;

#[test]
fn spent_rows_go_and_the_rest_stay() {
    let mut app = App::start();
    let genie = app.genie();
    for key in ["old", "new"] {
        genie
            .owner
            .header("idempotency-key", key)
            .call("create", json!({"id": genie.id}))
            .created();
        genie.pass_for(&genie.owner);
        genie.ask(&format!("{key}@example.com"));
        // The existing quota rows are aged, because the next use of a quota would otherwise be
        // merged into the same row.
        app.db.sql("UPDATE quota_uses SET expires_at = expires_at - interval '10 minutes'");
    }
    let aging = ["idempotency_records", "passes", "quota_uses"];
    for table in aging {
        app.db.sql(&format!("UPDATE {table} SET expires_at = now() WHERE expires_at = (SELECT min(expires_at) FROM {table})"));
    }
    app.db.sql(
        "DELETE FROM deliveries;
         INSERT INTO deliveries (kind, recipient, state, finished_at, next_attempt_at)
         SELECT kind, 'a@example.com', state, now() - days * interval '1 day', 'infinity'
         FROM (VALUES ('goes', 'delivered', 8, 2500), ('goes', 'failed', 31, 1), ('stays', 'delivered', 6, 1),
                      ('stays', 'failed', 29, 1), ('stays', 'pending', NULL, 1))
             AS sample (kind, state, days, copies), generate_series(1, copies)",
    );

    app.restart();

    eventually("pruning", || (aging.map(|table| app.db.count(table)) == [1; 3]).then_some(()));
    // The deliveries take three batches, so they outlast the other tables' rows.
    eventually("the last batch", || (app.db.count("deliveries") <= 3).then_some(()));
    assert_eq!(app.db.sql("SELECT kind FROM deliveries"), ["stays"; 3]);
    assert_eq!(app.db.count("events"), 4);
}

#[test]
fn a_request_goes_with_its_events_ninety_days_after_it_was_answered() {
    let mut app = App::start();
    let genie = app.genie();
    for (email, days_ago) in [("old@example.com", 91), ("recent@example.com", 89)] {
        genie.resolve(&genie.ask(email), "denied").ok();
        app.db.sql(&format!(
            "UPDATE agent_access_requests SET kept_until = kept_until - interval '{days_ago} days' WHERE email = '{email}'"
        ));
    }
    genie.ask("pending@example.com");
    app.db.sql("UPDATE agent_access_requests SET created_at = created_at - interval '1 year'");

    app.restart();

    let genie = genie.at(&app.server);
    eventually("pruning", || (genie.requests().len() == 2).then_some(()));
    assert_eq!(
        column(&genie.requests(), "email"),
        json!(["pending@example.com", "recent@example.com"])
    );
    let events = rows(&genie.call("events", json!({})).ok()["events"]);
    assert_eq!(events.len(), 3);
    assert!(!json!(events).to_string().contains("old@"));
}
