//! Tests that a running instance keeps serving while a newer release migrates the database.

use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use crate::bulk::admit;
use crate::jwts::{SECRET, session};
use crate::migrations::migrations;
use crate::stalls::CONNECTIONS;
use crate::support::actions::{ACTIONS, Scene};
use crate::support::*;

/// Adds every known column name to every table, to simulate the worst that a later migration could
/// do. That makes each unqualified column name in a join ambiguous, and changes each `*`.
fn add_every_column_everywhere(db: &Database) {
    db.sql("CREATE TABLE of_a_later_release (id bigint PRIMARY KEY, of_a_later_release text)");
    let alterations = db.sql(
        "WITH known AS (
             SELECT DISTINCT ON (column_name) column_name, udt_name FROM information_schema.columns
             WHERE table_schema = 'genie_access' ORDER BY column_name, table_name
         )
         SELECT format('ALTER TABLE %I ', tablename)
             || string_agg(format('ADD IF NOT EXISTS %I %s', column_name, udt_name), ', ')
         FROM pg_tables, known WHERE schemaname = 'genie_access' GROUP BY tablename",
    );
    // Each table is altered in its own transaction, to avoid a deadlock with the background worker.
    for alteration in alterations {
        db.sql(&alteration);
    }
}

fn call_every_action(scene: &Scene) {
    for &(action, audience, params) in ACTIONS {
        let reply = scene.caller(audience).call(action, params(scene));
        assert!(reply.status < 300, "{action} answered {}", reply.body);
    }
}

/// Exercises the queries that one sample call of each action misses: those for other credentials,
/// for signing up after an invitation, for renewing access, and for the background worker.
fn follow_an_invitation(app: &App) {
    let (genie, receiver) = (app.genie(), StandIn::answering(Canned::json(200, json!({}))));
    genie.call("create-webhook", json!({"url": receiver.url, "types": "user.added"})).created();
    let email = new_address();
    let link = genie.invite(&email, None);
    eventually("the invitation to be sent", || {
        let sent = genie.call("list-deliveries", json!({"state": "delivered"})).ok();
        (column(&rows(&sent["deliveries"]), "recipient") == json!([email])).then_some(())
    });

    let invited = session(app, &new_id(), json!({"email": email, "email_verified": true}));
    let own_pass = invited.enter(&link.token);
    assert_eq!(receiver.wait_for(1)[0].json()["data"]["after"]["email"], email);

    let repeater = app.visitor().header("idempotency-key", &new_id());
    let pass = repeater.enter(&link.token);
    assert_eq!(repeater.enter(&link.token), pass);
    let session = json!({"code": app.sign_in_code(&genie.owner.email)});
    let session = text(&app.visitor().call("sign-in", session).ok()["token"]);
    for credential in [genie.owner.new_key(), session] {
        let check = json!({"id": genie.id, "pass": pass});
        let verdict = app.visitor().bearer(&credential).call("check", check).ok();
        assert_eq!(verdict, allowed("grant", None));
    }

    admit(app, &link, 100);
    genie.update(&link, json!({"expires_at": PAST}));
    let renewed = genie.invite(&email, None);
    assert_eq!([genie.check_pass(&pass), genie.check_pass(&own_pass)], [refused(), refused()]);
    wait_until_none(app, &format!("admissions WHERE grant_id = {}", link.id));

    admit(app, &renewed, 100);
    genie.call("delete-genie", json!({})).ok();
    wait_until_none(app, &format!("admissions WHERE grant_id = {}", link.id));
}

#[track_caller]
fn wait_until_none(app: &App, rows: &str) {
    eventually(&format!("no {rows}"), || (app.db.count(rows) == 0).then_some(()));
}

#[test]
fn an_instance_keeps_serving_when_a_later_migration_adds_tables_and_columns() {
    let settings = [("GENIE_JWT_SECRET", SECRET), ("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")];
    let scene = Scene::new(App::start_with(&settings));
    let app = &scene.app;
    call_every_action(&scene);
    follow_an_invitation(app);

    add_every_column_everywhere(&app.db);

    call_every_action(&scene);
    follow_an_invitation(app);
    app.service().get("/metrics").ok();
    // A second instance is started to exercise the clean-up queries, which run at start-up.
    app.db.sql(&format!("UPDATE sessions SET expires_at = '{PAST}'"));
    let second = app.second_instance();
    wait_until_none(app, "sessions");
    // The logs are searched for SQL errors, because a background job's failure fails no API call.
    for logs in [app.server.logs(), second.logs()] {
        let failures: Vec<_> = logs.lines().filter(|line| line.contains("column")).collect();
        assert!(failures.is_empty(), "{failures:#?}");
    }
}

const FIRST_RELEASE_MIGRATIONS: usize = 4;

/// Creates an empty database with the first release's schema. Also returns the total number of
/// migrations that the current release has.
fn first_release() -> (Database, usize) {
    let folders = migrations();
    let db = Database::create();
    db.sql(
        "CREATE SCHEMA genie_access;
         CREATE TABLE __diesel_schema_migrations (
             version varchar(50) PRIMARY KEY, run_on timestamp NOT NULL DEFAULT now())",
    );
    for folder in &folders[..FIRST_RELEASE_MIGRATIONS] {
        db.sql(&fs::read_to_string(folder.join("up.sql")).unwrap());
        let (date, _) = folder.file_name().unwrap().to_str().unwrap().split_once('_').unwrap();
        let version = date.replace('-', "");
        db.sql(&format!("INSERT INTO __diesel_schema_migrations VALUES ('{version}')"));
    }
    (db, folders.len())
}

/// Runs `migrate` while an open transaction holds the locks of the SQL in `obstacle`. Asserts that
/// the SQL in `passer_by` keeps succeeding while the migration waits for those locks.
#[track_caller]
fn migrate_behind(obstacle: &str, passer_by: &str) {
    let (db, total) = first_release();
    let folder = tempfile::tempdir().unwrap();
    let mut migrate = Command::new(env!("CARGO_BIN_EXE_genie-access"));
    migrate.arg("migrate").current_dir(&folder).env_clear().env("DATABASE_URL", &db.url);
    let lock = db.hold(obstacle);

    let end = thread::scope(|scope| {
        let migration = scope.spawn(|| migrate.output().unwrap());
        eventually("the migration to connect", || {
            (migration.is_finished() || db.count(CONNECTIONS) > 0).then_some(())
        });
        for _ in 0..10 {
            thread::sleep(Duration::from_millis(50));
            // The lock timeout makes a blocked statement fail. Without it the test would hang,
            // because the obstacle's locks are released only after this loop.
            db.sql(&format!("SET lock_timeout = '3s'; {passer_by}"));
        }
        assert!(!migration.is_finished(), "the migration did not wait for `{obstacle}`");
        drop(lock);
        migration.join().unwrap()
    });

    assert!(end.status.success(), "{}", String::from_utf8_lossy(&end.stderr));
    assert_eq!(db.count("__diesel_schema_migrations"), total);
}

#[test]
fn a_waiting_migration_holds_up_no_reader_of_the_tables_that_a_check_needs() {
    let read = "SELECT FROM profiles, agents, agent_users, agent_access_grants, admissions, passes";
    // Whichever table the migration waits for, it must not hold locks on other tables while it
    // waits.
    for obstacle in ["SELECT FROM agents", "SELECT FROM passes"] {
        migrate_behind(obstacle, read);
    }
}

#[test]
fn a_waiting_migration_holds_up_no_writer() {
    let write = "UPDATE profiles SET full_name = NULL";
    migrate_behind(write, write);
}
