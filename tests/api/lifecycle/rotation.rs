use std::fs;
use std::process::Command;

use super::folder::{Folder, fails, succeeds};
use super::keepsakes::{self, Keepsakes, assert_signed};
use crate::support::{App, Canned, SECRET_KEY, Server, StandIn, json, text};

const NEW_KEY: &str = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef";

fn with_keys(app: &App, current: &str, old: &str) -> Command {
    let mut command = app.command();
    command.env("GENIE_SECRET_KEY", current).env("GENIE_OLD_SECRET_KEYS", old);
    command
}

fn rotate(app: &App) -> Command {
    let mut command = with_keys(app, NEW_KEY, SECRET_KEY);
    command.arg("rotate-key");
    command
}

/// Returns each encrypted column (named `*_sealed`), with the fingerprints of the keys that its
/// values are encrypted with.
fn keys_by_column(app: &App) -> Vec<(String, Vec<String>)> {
    let columns = app.db.sql(
        "SELECT table_name || '.' || column_name FROM information_schema.columns
         WHERE table_schema = 'genie_access' AND column_name ~ '_sealed$' ORDER BY 1",
    );
    let keys = |column: String| {
        let (table, name) = column.split_once('.').unwrap();
        let keys = app.db.sql(&format!(
            "SELECT DISTINCT substring({name} FOR 9) FROM {table} WHERE {name} IS NOT NULL"
        ));
        (column, keys)
    };
    columns.into_iter().map(keys).collect()
}

#[test]
fn every_sealed_column_moves_to_the_new_key_and_nothing_breaks() {
    let mut app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    let (genie, receiver) = (app.genie(), StandIn::answering(Canned::json(200, json!({}))));
    let once = genie.owner.header("idempotency-key", "once");
    let created = once.call("create", json!({"id": genie.id})).created();
    let token = text(&created["grant"]["token"]);
    let pass = app.visitor().enter(&token);
    let webhook = json!({"url": receiver.url, "types": ["grant.redeemed"]});
    let webhook = genie.call("create-webhook", webhook).created();
    app.break_mail();
    let invitation = genie.invite("ada@example.com", None);
    // Enough rows are added for the key rotation to need several batches. Every third row has no
    // encrypted content, and must be skipped.
    app.db.sql(
        "INSERT INTO deliveries (kind, recipient, content_sealed, state, finished_at)
         SELECT kind, recipient, CASE WHEN n % 3 > 0 THEN content_sealed END, 'failed', now()
         FROM deliveries, generate_series(1, 1200) AS n",
    );
    app.server = Server::spawn(with_keys(&app, NEW_KEY, SECRET_KEY));

    assert!(!succeeds(&mut rotate(&app)).contains("again: 0."));
    assert!(succeeds(&mut rotate(&app)).contains("again: 0."));

    let current = app.db.sql("SELECT fingerprint FROM sealing_keys");
    assert_eq!(current.len(), 1);
    for (column, keys) in keys_by_column(&app) {
        assert_eq!(keys, current, "{column} must be filled by this test, and be resealed");
    }
    fails(&mut with_keys(&app, SECRET_KEY, ""), "GENIE_SECRET_KEY is not the key");
    app.server = Server::spawn(with_keys(&app, NEW_KEY, ""));
    let owner = genie.owner.at(&app.server);
    assert_eq!(once.at(&app.server).call("create", json!({"id": genie.id})).created(), created);
    assert!(owner.call("list", json!({"id": genie.id})).ok().to_string().contains(&token));
    assert_eq!(owner.call("check", json!({"id": genie.id, "pass": pass})).ok()["allowed"], true);
    app.visitor().enter(&token);
    assert_signed(&receiver, 0, &text(&webhook["webhook"]["secret"]));
    app.mend_mail();
    app.db.sql("UPDATE deliveries SET next_attempt_at = now(), leased_until = '-infinity'");
    assert_eq!(app.only_mail_to("ada@example.com").token(), invitation.token);
}

#[test]
fn the_old_key_is_remembered_while_anything_needs_it() {
    let app = App::start();
    app.genie().grant(json!({}));
    fails(rotate(&app).env_remove("GENIE_OLD_SECRET_KEYS"), "GENIE_OLD_SECRET_KEYS");
    // This trigger undoes every re-encryption, to simulate an instance that still writes with the
    // old key.
    app.db.sql(
        "CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN OLD; END';
         CREATE TRIGGER keep BEFORE UPDATE ON agent_access_grants
         FOR EACH ROW EXECUTE FUNCTION keep()",
    );
    fails(&mut rotate(&app), "an instance still encrypts with an old key");
    assert_eq!(app.db.count("sealing_keys"), 2);
}

#[test]
fn a_generated_key_is_replaced_once_the_server_has_stopped() {
    let folder = Folder::new();
    fails(&mut folder.command(&["rotate-key"]), "has no database");
    let mut server = keepsakes::serve(folder.command(&[]));
    let (keepsakes, before) = (Keepsakes::make(&folder, &server), folder.read("secret.key"));
    fails(&mut folder.command(&["rotate-key"]), "already running");
    assert_eq!(folder.read("secret.key"), before);
    server.kill();

    succeeds(&mut folder.command(&["rotate-key"]));

    assert_ne!(folder.read("secret.key"), before);
    assert!(!folder.data("old-secret.key").exists());
    keepsakes.assert_work_at(&keepsakes::serve(folder.command(&[])));
}

#[test]
fn a_replacement_that_stopped_half_way_still_serves_and_is_finished_by_the_next() {
    for key_was_replaced in [false, true] {
        let folder = Folder::new();
        let keepsakes = Keepsakes::make(&folder, &keepsakes::serve(folder.command(&[])));
        let before = folder.read("secret.key");
        fs::write(folder.data("old-secret.key"), &before).unwrap();
        if key_was_replaced {
            fs::write(folder.data("secret.key"), NEW_KEY).unwrap();
        }
        keepsakes.assert_work_at(&keepsakes::serve(folder.command(&[])));

        succeeds(&mut folder.command(&["rotate-key"]));

        assert_ne!(folder.read("secret.key"), before);
        assert!(!folder.data("old-secret.key").exists());
        keepsakes.assert_work_at(&keepsakes::serve(folder.command(&[])));
    }
}
