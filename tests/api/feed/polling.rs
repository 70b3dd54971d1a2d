//! Tests that a program which polls `events` sees each event once, oldest first.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use super::{Poller, sibling};
use crate::bulk::{copy_newest, times};
use crate::support::*;

fn ids(events: &[Value]) -> Vec<String> {
    events.iter().map(|event| event["id"].to_string()).collect()
}

fn insert_event(genie: &Genie) -> String {
    format!(
        "INSERT INTO events (agent_id, type, data) VALUES ('{}', 'user.added', '{{}}')",
        genie.id
    )
}

#[test]
fn the_feed_starts_at_the_start_or_now_and_goes_on_from_its_last_answer() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({}));
    let mut late = Poller::from_now(&genie.owner, json!({"id": genie.id}));
    app.visitor().enter(&link.token);
    genie.delete(&link);

    let mut whole = Poller::new(&genie.owner, "START", json!({"id": genie.id, "limit": 2}));

    let first = whole.poll();
    assert_eq!(column(&rows(&first["events"]), "type"), json!(["grant.created", "grant.redeemed"]));
    assert_eq!((&first["hasMore"], first.get("nextCursor")), (&json!(true), None));
    assert_eq!([whole.types(), whole.types()], [json!(["grant.deleted"]), json!([])]);
    assert_eq!(late.types(), json!(["grant.redeemed", "grant.deleted"]));
}

#[test]
fn an_event_that_commits_after_a_later_one_is_not_missed() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let mut poller = Poller::from_now(&genie.owner, json!({}));
    let slow_write = app.db.hold(&insert_event(&genie));
    genie.grant(json!({}));

    let meanwhile = poller.poll();
    other.call("events", json!({"after": "now"})).fails("RATE_LIMIT_EXCEEDED");
    block_on(slow_write.batch_execute("COMMIT")).unwrap();

    assert_eq!((&meanwhile["events"], &meanwhile["hasMore"]), (&json!([]), &json!(true)));
    assert_eq!(poller.types(), json!(["user.added", "grant.created"]));
}

#[test]
fn an_open_transaction_that_writes_no_event_does_not_hold_up_the_feed() {
    let app = App::start();
    let genie = app.genie();
    let _hosts_own = app.db.hold("CREATE TABLE public.orders (id int)");
    genie.grant(json!({}));

    let answer = Poller::new(&genie.owner, "start", json!({})).poll();

    assert_eq!(column(&rows(&answer["events"]), "type"), json!(["grant.created"]));
}

#[test]
fn a_poller_sees_each_event_once_while_two_instances_write() {
    const WRITERS: usize = 8;
    let app = App::start_with(&[("GENIE_KEY_RATE_LIMIT", "0"), ("GENIE_VISITOR_RATE_LIMIT", "0")]);
    let (second, first) = (app.second_instance(), app.genie());
    let servers = [&app.server, &second];
    let finished = AtomicUsize::new(0);

    let seen = race(WRITERS + 2, |number| {
        let server = servers[number % 2];
        if number < WRITERS {
            let genie = sibling(&app, &first).at(server);
            (0..40)
                .for_each(|_| drop(app.visitor().at(server).enter(&genie.grant(json!({})).token)));
            finished.fetch_add(1, SeqCst);
            return Vec::new();
        }
        let client = if number == WRITERS { app.service() } else { Client::clone(&first.owner) };
        let (mut poller, mut seen) =
            (Poller::new(&client.at(server), "start", json!({})), Vec::new());
        eventually("the writers to finish", || {
            let is_last = finished.load(SeqCst) == WRITERS;
            (0..20).for_each(|_| seen.extend(poller.drain()));
            is_last.then_some(())
        });
        ids(&seen)
    });

    let stored = app.db.sql("SELECT id FROM events ORDER BY id");
    assert_eq!(stored.len(), WRITERS * 80);
    assert_eq!(seen[WRITERS..], [stored.clone(), stored]);
}

#[test]
fn without_an_id_a_caller_reads_all_of_their_genies_and_no_others() {
    let app = App::start();
    let (genie, strangers) = (app.genie(), app.genie());
    let genies = [&genie, &sibling(&app, &genie), &sibling(&app, &genie), &strangers];
    [0, 1, 3, 2, 2, 1, 3, 0].iter().for_each(|&which| drop(genies[which].grant(json!({}))));
    let all = app.db.sql("SELECT id FROM events ORDER BY id");
    let own = app
        .db
        .sql(&format!("SELECT id FROM events WHERE agent_id <> '{}' ORDER BY id", strangers.id));
    let staff = app.person_with_role("staff", "internal_admin");

    #[rustfmt::skip]
    let cases = [
        (&*genie.owner, false, &own), (&app.service(), false, &all), (&staff, true, &all), (&staff, false, &vec![]),
    ];
    for ((client, admin_mode, expected), limit) in
        cases.iter().flat_map(|case| [(case, 1), (case, 2), (case, 100)])
    {
        let mut params = json!({"limit": limit, "adminMode": admin_mode});
        assert_eq!(&&ids(&Poller::new(client, "start", params.clone()).drain()), expected);
        let mut listed = Vec::new();
        while listed.is_empty() && params.get("cursor").is_none() || !params["cursor"].is_null() {
            let page = client.call("events", params.clone()).ok();
            listed.extend(ids(&rows(&page["events"])));
            params["cursor"] = page["nextCursor"].clone();
        }
        listed.reverse();
        assert_eq!(&&listed, expected);
    }
    let theirs = json!({"id": strangers.id, "after": "start"});
    genie.owner.call("events", theirs.clone()).fails("FORBIDDEN");
    assert_eq!(rows(&app.service().call("events", theirs).ok()["events"]).len(), 2);
    genie.owner.call("events", json!({"id": new_id(), "after": "now"})).fails("AGENT_NOT_FOUND");
}

#[test]
fn a_filter_passes_over_any_number_of_other_events() {
    let app = App::start();
    let genie = app.genie();
    let links = [(); 2].map(|()| {
        let link = genie.grant(json!({"label": "Launch"}));
        copy_newest(&app, "events", &times(2500), &[]);
        genie.delete(&link);
        link.id
    });
    let filter = json!({"types": ["grant.deleted", "user.added"], "search": "launch", "limit": 1});

    let events = Poller::new(&genie.owner, "start", filter).drain();

    let deleted: Vec<_> = events.iter().map(|event| &event["data"]["before"]["id"]).collect();
    assert_eq!(json!(deleted), json!(links));
    let listed = genie.call("events", json!({"types": "grant.deleted"})).ok();
    assert_eq!(listed["events"], json!([events[1], events[0]]));
}

#[test]
fn a_position_that_would_lose_events_is_refused() {
    let app = App::start();
    let genie = app.genie();
    (0..3).for_each(|_| drop(genie.grant(json!({}))));
    let cursor = genie.call("events", json!({"limit": 1})).ok()["nextCursor"].take();
    let after = genie.call("events", json!({"after": "now"})).ok()["nextAfter"].take();

    for wrong in [&cursor, &json!(1), &json!("yesterday"), &json!("")] {
        genie.call("events", json!({"after": wrong})).rejects("after");
    }
    genie.call("events", json!({"after": after, "cursor": cursor})).rejects("after");
    app.db.sql("DELETE FROM events WHERE id > 1; SELECT setval('events_id_seq', 1)");
    let restored = genie.call("events", json!({"after": after})).fails("VALIDATION_ERROR");
    assert!(restored.contains("backup"), "{restored}");
}

#[test]
fn pages_are_whole_however_many_genies_events_are_mixed() {
    let app = App::start();
    let first = app.genie();
    (0..12).for_each(|_| drop(sibling(&app, &first)));
    // The events are shuffled in runs of random length, and Genies have very different numbers.
    app.db.sql(
        "SELECT setseed(0.5);
         INSERT INTO events (agent_id, type, data)
         SELECT id, 'user.added', '{}' FROM (
             SELECT id, random() AS place, generate_series(1, 1 + (random() ^ 4 * 20)::int)
             FROM agents, generate_series(1, seq::int)) AS runs ORDER BY place",
    );
    let stored = app.db.sql("SELECT id FROM events ORDER BY id");

    for limit in [3, 10, 40] {
        let mut poller = Poller::new(&first.owner, "start", json!({"limit": limit}));
        for page in stored.chunks(limit) {
            assert_eq!(ids(&rows(&poller.poll()["events"])), page);
        }
        let mut params = json!({"limit": limit});
        for page in stored.rchunks(limit) {
            let listed = first.owner.call("events", params.clone()).ok();
            assert!(ids(&rows(&listed["events"])).iter().eq(page.iter().rev()));
            params["cursor"] = listed["nextCursor"].clone();
        }
    }
}
