//! Tests the service on a read-only Postgres primary, which is what a hosted database becomes when
//! it reaches its size limit.

use super::hosts::{behind, trusting_cluster};
use super::{connects, end_connections, fails};
use crate::support::actions::{ACTIONS, READS, Scene};
use crate::support::*;

/// Sets `default_transaction_read_only` for the whole server, including the sessions that are
/// already open.
fn set_read_only(cluster: &Cluster, value: &str) {
    cluster.put("postgresql.auto.conf", format!("default_transaction_read_only = {value}"));
    assert!(cluster.control("reload"));
    eventually("the setting to apply", || {
        (cluster.sql("SHOW default_transaction_read_only") == [value]).then_some(())
    });
}

/// Sets `default_transaction_read_only` for the database, which affects only new sessions.
fn set_default(db: &Database, value: &str) {
    db.sql(&format!(
        "BEGIN READ WRITE; ALTER DATABASE {} SET default_transaction_read_only = {value}; COMMIT",
        db.name
    ));
}

#[track_caller]
fn says_why(reply: &Reply) {
    let message = reply.fails("INTERNAL_ERROR");
    assert!(message.contains("database is read-only"), "{message}");
}

#[track_caller]
fn takes_writes_again(genie: &Genie) {
    eventually("writes to work", || (genie.call("create", json!({})).status == 201).then_some(()));
}

fn address(cluster: &Cluster) -> String {
    format!("127.0.0.1:{}", cluster.port())
}

#[test]
fn every_read_goes_on_and_every_write_says_why_it_fails() {
    let cluster = Cluster::start("");
    let scene = Scene::new(App::start_on(Database::create_in(&cluster), &[]));
    // `sign-out` is skipped, because it writes nothing unless the caller's credential is a session.
    let actions = ACTIONS.iter().filter(|(action, ..)| *action != "sign-out");
    let calls: Vec<_> =
        actions.map(|(action, who, sample)| (action, who, sample(&scene))).collect();

    set_read_only(&cluster, "on");

    for (action, audience, params) in calls {
        let reply = scene.caller(*audience).call(action, params);
        let is_read = READS.contains(action);
        assert_eq!(reply.status == 200, is_read, "{action}: {}", reply.body);
        if !is_read {
            says_why(&reply);
        }
    }
    scene.app.visitor().get("/readyz").ok();

    set_read_only(&cluster, "off");
    takes_writes_again(&scene.genie);
    scene.genie.invite("grace@example.com", None);
    scene.app.only_mail_to("grace@example.com");
    eventually("the log to tell of the recovery", || {
        scene.app.server.logs().contains("takes writes again").then_some(())
    });
    assert_eq!(scene.app.server.logs().matches("checks and reads go on").count(), 1);
}

#[test]
fn checks_go_on_over_new_connections_and_after_a_restart_and_writes_resume() {
    for connections in ["10", "1"] {
        let mut app = App::start_with(&[("GENIE_DATABASE_CONNECTIONS", connections)]);
        let genie = app.genie();
        let link = genie.grant(json!({}));
        let pass = app.visitor().enter(&link.token);
        let is_degraded = |app: &App, genie: &Genie| {
            race(6, |_| {
                says_why(&app.visitor().redeem(&link.token));
                assert_eq!(genie.check_pass(&pass), allowed("grant", None));
            });
            assert_eq!(genie.listed(&link)["use_count"], 1);
        };

        set_default(&app.db, "on");
        end_connections(&app);
        is_degraded(&app, &genie);

        app.restart();
        let genie = genie.at(&app.server);
        is_degraded(&app, &genie);

        set_default(&app.db, "off");
        takes_writes_again(&genie);
        genie.delete(&link);
        assert_eq!(genie.check_pass(&pass), refused());
    }
}

#[test]
fn a_start_that_would_have_to_migrate_says_why_it_cannot() {
    let (empty, app) = (Database::create(), App::start());
    app.db.sql(
        "DELETE FROM __diesel_schema_migrations
         WHERE version = (SELECT max(version) FROM __diesel_schema_migrations)",
    );

    for db in [&empty, &app.db] {
        set_default(db, "on");
        fails(&db.url, "read-only, and its schema needs migrating");
    }
}

#[test]
fn a_read_only_primary_is_used_only_if_every_other_host_is_a_standby() {
    let (primary, other) = (trusting_cluster(), trusting_cluster());
    let both = behind(&address(&other), &primary.url("postgres"));
    connects(&primary.url("postgres"));
    set_read_only(&primary, "on");

    set_read_only(&other, "on");
    fails(&both, "does not allow writes");

    assert!(other.control("stop"));
    fails(&both, "does not allow writes");

    other.put("standby.signal", "");
    assert!(other.control("start"));
    connects(&both);
}

#[test]
fn after_a_failover_verdicts_come_from_the_writable_host_and_never_from_a_standby() {
    let (old, new) = (trusting_cluster(), trusting_cluster());
    let db = Database::create_in(&old);
    let url = db.url.replace(&address(&old), &format!("{},{}", address(&old), address(&new)));
    let mut app = App::start_on(db, &[("DATABASE_URL", &url)]);
    let genie = app.genie();
    let link = genie.grant(json!({}));
    let pass = app.visitor().enter(&link.token);
    let _copy = app.db.copy_to(&new);

    set_read_only(&old, "on");

    genie.delete(&link);
    race(8, |_| assert_eq!(genie.check_pass(&pass), refused()));
    app.restart();
    let genie = genie.at(&app.server);
    assert_eq!(genie.check_pass(&pass), refused());

    assert!(new.control("stop"));
    old.put("standby.signal", "");
    assert!(old.control("restart"));
    app.visitor().call("check", json!({"id": genie.id, "pass": pass})).fails("INTERNAL_ERROR");
}
