//! Tests `GENIE_OWNER_EMAIL`.

use std::fs;
use std::process::Command;

use super::folder::{Folder, fails, succeeds};
use crate::support::*;

fn with_owner(mut command: Command, address: &str) -> Command {
    command.env("GENIE_OWNER_EMAIL", address);
    command
}

fn profile(caller: &Client) -> Value {
    caller.call("me", json!({})).ok()["profile"].clone()
}

#[test]
fn a_new_folder_gets_the_address_and_a_typo_can_be_mended() {
    let folder = Folder::new();
    let server = Server::spawn(with_owner(folder.command(&[]), "Ada@exmaple.org"));
    let first = profile(&folder.caller("owner.key", &server));
    assert_eq!((&first["email"], &first["full_name"]), (&json!("ada@exmaple.org"), &Value::Null));
    assert!(!server.logs().contains("owner@example.com"));
    let link = succeeds(&mut folder.command(&["owner", "sign-in"]));
    let code = json!({"code": link.trim().split_once("#code=").unwrap().1});
    let session = text(&Client::new(&server.url).call("sign-in", code).ok()["token"]);
    drop(server);

    let server = Server::spawn(with_owner(folder.command(&[]), "ada@example.org"));

    let second = profile(&folder.caller("owner.key", &server));
    assert_eq!((&second["id"], &second["email"]), (&first["id"], &json!("ada@example.org")));
    assert_eq!(Client::new(&server.url).bearer(&session).call("me", json!({})).status, 401);
}

#[test]
fn the_placeholder_is_mended_with_its_genies_keys_links_and_waiting_mail() {
    let folder = Folder::new();
    let server = folder.serve();
    assert!(server.logs().contains("Set GENIE_OWNER_EMAIL"));
    // A file in the place of the mail folder keeps mail in the queue.
    fs::remove_dir(folder.data("mail")).ok();
    fs::write(folder.data("mail"), "").unwrap();
    let (owner, visitor) = (folder.caller("owner.key", &server), Client::new(&server.url));
    let id = owner.call("get-genie", json!({"url_name": "sample"})).ok()["genie"]["id"].clone();
    let token = text(&owner.call("create", json!({"id": id})).created()["grant"]["token"]);
    visitor.call("request-sign-in", json!({"email": "owner@example.com"})).ok();
    visitor.call("request-access", json!({"id": id, "email": "pupil@example.org"})).ok();
    let failing = |owner: &Client| {
        let listed = rows(&owner.call("list-deliveries", json!({"id": id})).ok()["deliveries"]);
        listed.into_iter().find(|delivery| delivery["last_error"].is_string())
    };
    let notice = eventually("the notice to fail", || failing(&owner));
    drop(server);
    fs::remove_file(folder.data("mail")).unwrap();
    fs::remove_file(folder.data("owner.key")).unwrap();

    let server = Server::spawn(with_owner(folder.command(&[]), "ada@example.org"));

    let (owner, visitor) = (owner.at(&server), visitor.at(&server));
    assert!(!server.logs().contains("Set GENIE_OWNER_EMAIL"));
    visitor.enter(&token);
    // The notice is retried now, unless the background job has already delivered it.
    let _ = owner.call("retry-delivery", json!({"id": notice["id"]}));
    owner.call("invite", json!({"id": id, "emails": ["bob@example.org"]})).ok();
    visitor.call("request-sign-in", json!({"email": "ada@example.org"})).ok();
    let mail = eventually("three mails", || {
        Some(mail_in(&folder.data("mail"))).filter(|mail| mail.len() >= 3)
    });
    let mut recipients: Vec<_> = mail.iter().map(|mail| mail.to.as_str()).collect();
    recipients.sort_unstable();
    assert_eq!(recipients, ["ada@example.org", "ada@example.org", "bob@example.org"]);
    assert!(mail.iter().any(|mail| mail.text.contains("ada@example.org invited you")));
    let parts = mail.iter().flat_map(|mail| [&mail.subject, &mail.text, &mail.html]);
    parts.for_each(|part| assert!(!part.contains("Sample Owner"), "{part}"));
    let code = mail.iter().find_map(|mail| Some(mail.urls()[0].split_once("#code=")?.1.to_owned()));
    let session = text(&visitor.call("sign-in", json!({"code": code})).ok()["token"]);
    assert_eq!(profile(&visitor.bearer(&session)), profile(&owner));
}

#[test]
fn a_guard_beside_the_service_applies_it_unless_another_profile_has_the_address() {
    let folder = Folder::new();
    let server = folder.serve();
    succeeds(&mut folder.command(&["owner", "add", "--email", "bob@example.org"]));
    let address = || profile(&folder.caller("owner.key", &server))["email"].clone();

    let guard = folder.command(&["guard", "127.0.0.1:1", "--listen", "127.0.0.1:0"]);
    fails(&mut with_owner(guard, "bob@example.org"), "bob@example.org belongs to another profile");
    assert_eq!(address(), "owner@example.com");

    let _guard =
        Guard::spawn(with_owner(folder.command(&[]), "ada@example.org"), &closed_address(), &[]);
    assert_eq!(address(), "ada@example.org");
}

#[test]
fn an_address_that_another_profile_has_can_be_freed_as_the_refusal_says() {
    const OTHER: &str = "6f1d0c52-3b7e-4a41-9d58-2c0e7a9b4f13";
    let folder = Folder::new();
    let server = folder.serve();
    succeeds(&mut folder.command(&["owner", "add", "--email", "ada@example.org", "--id", OTHER]));
    let first = profile(&folder.caller("owner.key", &server));
    drop(server);
    let remedy =
        format!("`save-profile` with the service key, the userId {OTHER} and another address");
    fails(&mut with_owner(folder.command(&[]), "ada@example.org"), &remedy);

    let server = folder.serve();
    let moved = json!({"userId": OTHER, "email": "ada+old@example.org"});
    folder.caller("service.key", &server).call("save-profile", moved).ok();
    drop(server);
    let server = Server::spawn(with_owner(folder.command(&[]), "ada@example.org"));

    let owner = profile(&folder.caller("owner.key", &server));
    assert_eq!((&owner["id"], &owner["email"]), (&first["id"], &json!("ada@example.org")));
}

#[test]
fn instances_that_start_together_on_a_given_database_make_one_owner() {
    let app = App::start();

    let servers = race(3, |_| Server::spawn(with_owner(app.command(), "ada@example.org")));

    assert_eq!(app.db.count("profiles"), 1);
    assert_eq!(
        app.db.count("profiles WHERE email = 'ada@example.org' AND role = 'standard_user'"),
        1
    );
    assert_eq!(app.db.count("agents"), 0);
    drop(servers);
    let _server = Server::spawn(with_owner(app.command(), "ada@example.net"));
    assert_eq!(app.db.count("profiles"), 1);
    assert_eq!(app.db.count("profiles WHERE email = 'ada@example.net'"), 1);
}

#[test]
fn an_owner_who_was_made_in_another_way_is_never_renamed() {
    let app = App::start();
    let mut with_jwts = with_owner(app.command(), "ada@example.org");
    fails(with_jwts.env("GENIE_JWT_SECRET", "s".repeat(32)), "owner add --email ADDRESS --id");
    let bob = app.person("bob");

    let server = Server::spawn(with_owner(app.command(), "ada@example.org"));

    assert!(server.logs().contains("GENIE_OWNER_EMAIL has no effect: the first owner is bob@"));
    assert_eq!(profile(&bob)["email"], "bob@example.com");
    let server = Server::spawn(with_owner(app.command(), "bob@example.com"));
    assert!(!server.logs().contains("GENIE_OWNER_EMAIL"));
}

#[test]
fn an_outdated_value_never_takes_the_owners_address_back() {
    let folder = Folder::new();
    let server = Server::spawn(with_owner(folder.command(&[]), "old@example.org"));
    let id = profile(&folder.caller("owner.key", &server))["id"].take();
    let handover = json!({"userId": id, "email": "new@example.org"});
    folder.caller("service.key", &server).call("save-profile", handover).ok();
    drop(Guard::spawn(
        with_owner(folder.command(&[]), "other@example.org"),
        &closed_address(),
        &[],
    ));
    drop(server);

    for outdated in ["old@example.org", "owner@example.com"] {
        let server = Server::spawn(with_owner(folder.command(&[]), outdated));
        assert_eq!(profile(&folder.caller("owner.key", &server))["email"], "new@example.org");
    }
}
