//! Tests how the service behaves when the database is down or stalled, when the service is
//! overloaded, and when it is told to shut down.

use std::net::TcpStream;
use std::thread;

use crate::support::*;

/// Sends an API call without waiting for the response. Its `Content-Length` promises `missing` more
/// bytes than are sent.
fn begin(app: &App, body: &str, missing: usize) -> Wire {
    let length = format!("Content-Length: {}", body.len() + missing);
    let mut wire = Wire::asking(&app.server.url, "POST /v1", &["Connection: close", &length]);
    wire.send_unless_refused(body);
    wire
}

#[test]
fn while_the_database_is_away_calls_fail_and_afterwards_they_work() {
    let cluster = Cluster::start("");
    let app = App::start_on(Database::create_in(&cluster), &[]);
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    let pass = app.visitor().enter(&grant.token);

    assert!(cluster.control("stop"));

    app.visitor().call("check", json!({"id": genie.id, "pass": pass})).fails("INTERNAL_ERROR");
    app.visitor().redeem(&grant.token).fails("INTERNAL_ERROR");
    genie.call("create", json!({})).fails("INTERNAL_ERROR");
    genie.call("list", json!({})).fails("INTERNAL_ERROR");
    app.visitor().get("/readyz").fails("INTERNAL_ERROR");
    app.visitor().get("/healthz").ok();
    assert!(text(&app.service().get("/metrics").ok()).contains("genie_database_up 0"));

    assert!(cluster.control("start"));

    app.visitor().get("/readyz").ok();
    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
    genie.invite("ada@example.com", None);
    app.only_mail_to("ada@example.com");
}

#[test]
fn while_the_database_is_stalled_calls_give_up_and_afterwards_they_work() {
    let app = App::start();
    let genie = app.genie();
    let (grant, key) = (genie.grant(json!({})), app.visitor().bearer(&genie.owner.new_key()));
    let check = json!({"id": genie.id, "pass": app.visitor().enter(&grant.token)});

    let stall = app.db.hold("LOCK agents");
    race(30, |lane| match lane % 3 {
        0 => key.call("check", check.clone()).fails("INTERNAL_ERROR"),
        1 => key.call("list", json!({"id": genie.id})).fails("INTERNAL_ERROR"),
        _ => key.call("create", json!({"id": genie.id})).fails("INTERNAL_ERROR"),
    });
    drop(stall);

    assert!(app.server.logs().contains("the database did not answer in time"));
    eventually("checks to work", || {
        (key.call("check", check.clone()).body == allowed("grant", None)).then_some(())
    });
    assert_eq!(genie.grants().len(), 1);
}

#[test]
fn calls_beyond_capacity_are_turned_away_rather_than_queued() {
    const BEYOND_CAPACITY: u64 = 1200;
    allow_open_files(BEYOND_CAPACITY * 2);
    let app = App::start_with(&[("GENIE_VISITOR_RATE_LIMIT", "0")]);
    let genie = app.genie();
    let check = json!({"action": "check", "id": genie.id}).to_string();

    let stall = app.db.hold("LOCK agents");
    let sockets: Vec<_> = (0..BEYOND_CAPACITY).map(|_| begin(&app, &check, 0)).collect();
    let statuses: Vec<_> = sockets.into_iter().map(|mut wire| wire.head().status()).collect();
    drop(stall);

    assert!(statuses.contains(&429));
    assert!(statuses.iter().all(|status| matches!(status, 429 | 500)));
    eventually("checks to work", || (genie.call("check", json!({})).status == 200).then_some(()));
}

#[test]
fn large_bodies_share_a_budget_and_do_not_crowd_out_a_check() {
    let app = App::start();
    let (genie, almost_a_mebibyte) = (app.genie(), " ".repeat(1_000_000));

    let _unfinished: Vec<_> = (0..24).map(|_| begin(&app, &almost_a_mebibyte, 1)).collect();

    eventually("a body to be turned away", || {
        app.server.logs().contains("RATE_LIMIT_EXCEEDED").then_some(())
    });
    genie.call("check", json!({})).ok();
}

#[test]
fn sigterm_finishes_the_calls_in_flight_and_takes_no_more() {
    let mut app = App::start();
    let genie = app.genie();
    let stall = app.db.hold("LOCK agent_access_grants");

    thread::scope(|scope| {
        let in_flight = scope.spawn(|| genie.call("create", json!({})));
        eventually("the call to wait", || {
            (app.db
                .count("pg_locks WHERE NOT granted AND relation = 'agent_access_grants'::regclass")
                > 0)
            .then_some(())
        });
        app.server.terminate();
        eventually("the port to close", || {
            TcpStream::connect(app.server.url.trim_start_matches("http://")).err()
        });
        drop(stall);
        in_flight.join().unwrap().created();
    });

    assert!(app.server.wait().success());
    assert_eq!(app.db.count("agent_access_grants"), 1);
}

#[test]
fn sigterm_finishes_writes_whose_connections_came_after_those_of_idle_threads() {
    // Five database connections give the service two threads. Each thread reserves a connection for
    // access checks, which leaves three for other calls.
    let mut app = App::start_with(&[("GENIE_DATABASE_CONNECTIONS", "5")]);
    let genies = [0, 1, 2].map(|n| Genie::create(&app, app.person(&format!("owner{n}")), "Busy"));
    let once = |genie: &Genie| genie.owner.at(&app.server).header("connection", "close");
    race(6, |lane| {
        let genie = &genies[lane % 3];
        once(genie).call("list", json!({"id": genie.id, "limit": 1})).ok()
    });
    let stall = app.db.hold("LOCK agent_access_grants");

    thread::scope(|scope| {
        let in_flight = genies.each_ref().map(|genie| {
            let owner = once(genie);
            scope.spawn(move || owner.call("create", json!({"id": genie.id})))
        });
        eventually("the calls to be in flight", || {
            let metrics = app.service().header("connection", "close").get("/metrics").ok();
            text(&metrics).contains("genie_calls_in_flight 3").then_some(())
        });
        app.server.terminate();
        eventually("the port to close", || {
            TcpStream::connect(app.server.url.trim_start_matches("http://")).err()
        });
        drop(stall);
        in_flight.into_iter().for_each(|call| drop(call.join().unwrap().created()));
    });

    assert!(app.server.wait().success());
    assert_eq!(app.db.count("agent_access_grants"), 3);
}

/// Raises the open file limit to at least `count`, for this process and the servers that it starts
/// later.
fn allow_open_files(count: u64) {
    use nix::sys::resource::{Resource, getrlimit, setrlimit};
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
    setrlimit(Resource::RLIMIT_NOFILE, soft.max(count), hard).unwrap();
}
