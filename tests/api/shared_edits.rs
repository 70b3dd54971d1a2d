//! Tests that when several owners' concurrent writes are batched into one transaction, each write
//! still succeeds or fails on its own.

use std::thread;

use crate::stalls::*;
use crate::support::*;

/// Starts the service with four database connections, which gives it one thread, so that it runs
/// only one batch of writes at a time.
fn start() -> App {
    with_gate(App::start_with(&[("GENIE_DATABASE_CONNECTIONS", "4")]))
}

/// Adds a trigger that blocks the commit of a new share link while the table `gate` has a row.
fn with_gate(app: App) -> App {
    app.db.sql(
        "CREATE TABLE gate ();
         CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             WHILE EXISTS (TABLE gate) LOOP PERFORM pg_sleep(0.01); END LOOP;
             RETURN NULL;
         END $$;
         CREATE CONSTRAINT TRIGGER gate AFTER INSERT ON agent_access_grants INITIALLY DEFERRED
             FOR EACH ROW WHEN (NEW.email IS NULL) EXECUTE FUNCTION wait_at_gate()",
    );
    app
}

/// Makes `count` calls in a single batch, and returns their replies. An earlier write is blocked
/// until all of the calls have queued behind it.
fn together(app: &App, count: usize, call: impl Fn(usize) -> Reply + Sync) -> Vec<Reply> {
    let first = app.genie();
    app.db.sql("INSERT INTO gate DEFAULT VALUES");
    thread::scope(|scope| {
        scope.spawn(|| first.grant(json!({})));
        wait_until_asleep(app);
        let calls = scope.spawn(|| race(count, &call));
        let_calls_arrive();
        app.db.sql("DELETE FROM gate");
        calls.join().unwrap()
    })
}

fn wait_until_asleep(app: &App) {
    eventually("a write to reach the test's trigger", || {
        (app.db.count(&format!("{CONNECTIONS} AND wait_event = 'PgSleep'")) > 0).then_some(())
    });
}

fn invite(genie: &Genie, expires_at: &str) -> Reply {
    genie.call("invite", json!({"emails": ["ada@example.com"], "expires_at": expires_at}))
}

#[test]
fn each_write_of_a_batch_is_in_its_own_owners_name_and_a_refused_one_leaves_nothing() {
    let app = start();
    let genies = [(); 6].map(|()| app.genie());

    let replies = together(&app, 6, |n| match n {
        0 => invite(&genies[0], PAST),
        1 => genies[2].owner.call("create", json!({"id": genies[1].id})),
        _ => invite(&genies[n], LATER),
    });

    replies[0].fails("VALIDATION_ERROR");
    replies[1].fails("FORBIDDEN");
    for (n, genie) in genies.iter().enumerate() {
        let (id, owner, expected) = (&genie.id, &genie.owner.id, usize::from(n > 1));
        let events = format!("events WHERE agent_id = '{id}' AND type = 'grant.created'");
        assert_eq!(app.db.count(&format!("{events} AND actor_id = '{owner}'")), expected);
        assert_eq!(app.db.count(&format!("quota_uses WHERE subject = '{owner}'")), expected);
        assert_eq!(genie.grants().len(), expected);
    }
    let transactions =
        "(SELECT DISTINCT xmin::text FROM agent_access_grants WHERE email IS NOT NULL) AS each";
    assert!(app.db.count(transactions) < 4, "no two invitations shared a transaction");
}

#[test]
fn an_owner_who_is_over_the_cap_on_mail_is_refused_alone() {
    let app = start();
    let genies = [(); 4].map(|()| app.genie());
    app.db.sql(&format!(
        "INSERT INTO quota_uses (quota, subject, amount, expires_at)
         VALUES ('invitations', '{}', 10000, now() + interval '2 hours')",
        genies[0].owner.id
    ));

    let replies = together(&app, 4, |n| invite(&genies[n], LATER));

    replies[0].fails("RATE_LIMIT_EXCEEDED");
    let wait: u64 = replies[0].headers["retry-after"].to_str().unwrap().parse().unwrap();
    assert!((7000..=7201).contains(&wait), "{wait}");
    assert_eq!(genies.map(|genie| genie.grants().len()), [0, 1, 1, 1]);
}

#[test]
fn a_slow_write_holds_up_its_batch_only_briefly_and_is_then_stored_once() {
    let app = App::start();
    let (slow, others) = (app.genie(), [(); 8].map(|()| app.genie()));
    let lock = app.db.hold("SELECT pg_advisory_xact_lock(1)");
    // The slow owner's insert polls for the advisory lock instead of waiting for it, so that the
    // insert is slow without triggering the service's lock timeout.
    app.db.sql(
        "CREATE FUNCTION crawl() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
             WHILE NOT pg_try_advisory_xact_lock(1) LOOP PERFORM pg_sleep(0.01); END LOOP;
         END $$",
    );
    before_insert(
        &app,
        "agent_access_grants",
        &format!("crawl() WHERE NEW.agent_id = '{}'", slow.id),
    );

    thread::scope(|scope| {
        let create = scope.spawn(|| slow.grant(json!({})));
        wait_until_asleep(&app);
        race(others.len(), |n| others[n].grant(json!({})));
        assert!(!create.is_finished());
        drop(lock);
    });

    assert_eq!(slow.grants().len(), 1);
}

#[test]
fn two_writes_to_one_genie_take_turns_though_they_arrive_together() {
    let app = start();
    let (genie, staff) = (app.genie(), app.person_with_role("staff", "internal_admin"));
    let request = json!({"id": genie.id, "email": "ada@example.com"});
    app.visitor().call("request-access", request).ok();
    let id = genie.requests()[0]["id"].clone();

    let replies = together(&app, 2, |n| {
        let (caller, solution) = [(&genie.owner, "approved"), (&staff, "denied")][n];
        caller.call("resolve", json!({"requestId": id, "solution": solution, "adminMode": true}))
    });

    let winners: Vec<_> = replies.iter().filter(|reply| reply.status == 200).collect();
    assert_eq!(winners.len(), 1);
    assert_eq!(genie.requests()[0]["solution"], winners[0].body["solution"]);
    assert_eq!(genie.grants().len(), usize::from(winners[0].body["solution"] == "approved"));
}

#[test]
fn an_owners_second_write_waits_outside_the_batches_so_that_it_cannot_fail_one() {
    let app = with_gate(App::start_with(&[("GENIE_DATABASE_CONNECTIONS", "20")]));
    let genie = app.genie();
    // This sequence counts the edits that begin to lock, as a rollback doesn't undo `nextval`.
    app.db.sql(
        "CREATE SEQUENCE attempts;
         CREATE OR REPLACE FUNCTION lock_people(profile_ids uuid[], addresses text[])
             RETURNS boolean LANGUAGE sql AS $$SELECT nextval('attempts') > 0$$;
         INSERT INTO gate DEFAULT VALUES",
    );

    thread::scope(|scope| {
        // Each call needs a connection of its own, so the calls are spread over the threads.
        scope.spawn(|| race(4, |_| genie.grant(json!({}))));
        wait_until_asleep(&app);
        let_calls_arrive();
        let attempts = app.db.sql("SELECT last_value::text FROM attempts");
        app.db.sql("DELETE FROM gate");
        assert_eq!(attempts, ["1"]);
    });

    assert_eq!(genie.grants().len(), 4);
}

#[test]
fn mails_share_a_row_of_their_quota_only_while_they_are_close_in_time() {
    let app = App::start();
    let genie = app.genie();
    let amounts = || app.db.sql("SELECT amount::text FROM quota_uses ORDER BY id");
    genie.invite("ada@example.com", None);
    genie.invite("bob@example.com", None);
    assert_eq!(amounts(), ["2"]);

    app.db.sql("UPDATE quota_uses SET expires_at = expires_at - interval '2 hours'");
    genie.invite("eve@example.com", None);

    assert_eq!(amounts(), ["2", "1"]);
}
