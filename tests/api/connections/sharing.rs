//! Tests that database connections are shared fairly among callers, and are returned to the pool.

use super::rush;
use crate::stalls::*;
use crate::support::*;

#[test]
fn a_call_that_is_given_up_leaves_no_statement_running_and_has_no_effect() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let link = other.grant(json!({"max_uses": 1}));
    before_insert(&app, "events", "pg_sleep(600)");

    race(2, |lane| match lane {
        0 => assert_given_up(&genie.call("invite", json!({"emails": ["ada@example.com"]}))),
        _ => assert_given_up(&app.visitor().redeem(&link.token)),
    });

    wait_until_idle(&app);
    app.db.sql("DROP TRIGGER stall ON events");
    assert!(genie.grants().is_empty());
    assert!(app.mail().is_empty());
    assert_eq!(other.listed(&link)["use_count"], 0);
    app.visitor().enter(&link.token);
}

#[test]
fn checks_are_answered_while_the_blocked_writes_of_many_owners_wait() {
    let app = App::start();
    let genies = race(24, |_| app.genie());
    let genie = &genies[0];
    let pass = app.visitor().enter(&genie.grant(json!({})).token);
    let callers = [app.visitor(), app.service(), app.visitor().bearer(&genie.owner.new_key())];
    let check = json!({"id": genie.id, "pass": pass});

    let lock = app.db.hold("SELECT FROM agents FOR UPDATE");
    let write = |lane: usize| genies[lane].call("create", json!({}));
    let replies = while_blocked(&app, lock, genies.len(), write, || {
        for caller in callers {
            assert_eq!(caller.call("check", check.clone()).ok(), allowed("grant", None));
        }
        assert_eq!(genie.check_user(&genie.owner), allowed("owner", None));
    });

    replies.iter().for_each(|reply| drop(reply.created()));
}

#[test]
fn idle_connections_are_closed() {
    const KEPT_BY_THE_WORKER: usize = 2;
    let app = App::start_with(&[("GENIE_TEST_IDLE_CONNECTION_MS", "3000")]);
    rush(&app);
    assert!(app.db.count(CONNECTIONS) > KEPT_BY_THE_WORKER);

    eventually("idle connections to close", || {
        (app.db.count(CONNECTIONS) <= KEPT_BY_THE_WORKER).then_some(())
    });
    let genie = app.genie();
    assert_eq!(genie.check_user(&genie.owner), allowed("owner", None));
}
