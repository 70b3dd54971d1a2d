use std::process::Command;

use super::folder::{Folder, fails, succeeds};
use crate::support::{App, Client, Database, json, new_id, race};

#[test]
fn help_and_version_touch_nothing() {
    let folder = Folder::new();
    let help = succeeds(&mut folder.command(&["--help"]));
    assert!(["serve", "migrate", "owner"].iter().all(|command| help.contains(command)));
    let version = succeeds(&mut folder.command(&["--version"]));
    assert_eq!(version.trim(), concat!("genie-access ", env!("CARGO_PKG_VERSION")));
    assert!(!folder.data("").exists());
}

#[test]
fn migrate_needs_only_a_url_and_is_safe_to_repeat() {
    let (folder, db) = (Folder::new(), Database::create());
    let migrate = || succeeds(folder.command(&["migrate"]).env("DATABASE_URL", &db.url));
    assert!(!migrate().contains("applied: 0."));
    assert!(migrate().contains("applied: 0."));
    assert_eq!(db.count("profiles"), 0);
}

#[test]
fn commands_work_on_the_private_database_with_or_without_a_server() {
    let folder = Folder::new();
    let add = |n: usize| {
        succeeds(&mut folder.command(&["owner", "add", "--email", &format!("{n}@example.com")]))
    };
    let mut keys = race(2, add);
    let server = folder.serve();
    keys.push(add(2));
    succeeds(&mut folder.command(&["migrate"]));
    for (n, key) in keys.iter().enumerate() {
        let me = Client::new(&server.url).bearer(key.trim()).call("me", json!({})).ok();
        assert_eq!(me["profile"]["email"], format!("{n}@example.com"));
    }
    let stranger = json!({"userId": new_id(), "email": "new@example.com"});
    folder.caller("service.key", &server).call("save-profile", stranger).created();
}

fn owner_add(app: &App, args: &[&str]) -> Command {
    let mut command = app.command();
    command.args(["owner", "add"]).args(args);
    command
}

#[test]
fn owner_add_makes_the_profile_it_is_told_to() {
    let (app, id) = (App::start(), new_id());
    let args = ["--email", " Ada@Example.com", "--id", &id, "--name", "Ada"];
    let ada = app.visitor().bearer(succeeds(&mut owner_add(&app, &args)).trim());
    let profile = &ada.call("me", json!({})).ok()["profile"];
    assert_eq!(
        [&profile["id"], &profile["email"], &profile["full_name"]],
        [&id, "ada@example.com", "Ada"]
    );
    ada.call("save-genie", json!({"name": "Helper"})).created();
}

#[test]
fn owner_add_changes_no_role_but_a_consumers() {
    let app = App::start();
    for (before, after) in [("internal_admin", "internal_admin"), ("consumer", "standard_user")] {
        let person = app.person_with_role(before, before);
        succeeds(&mut owner_add(&app, &["--email", &person.email, "--name", "Other"]));
        let profile = &person.call("me", json!({})).ok()["profile"];
        assert_eq!([&profile["role"], &profile["full_name"]], [after, before]);
    }
}

#[test]
fn owner_add_refuses_an_id_and_an_address_that_disagree() {
    let app = App::start();
    let ada = app.person("ada");
    fails(
        &mut owner_add(&app, &["--email", "new@example.com", "--id", &ada.id]),
        "another address",
    );
    fails(&mut owner_add(&app, &["--email", &ada.email, "--id", &new_id()]), &ada.id);
    assert_eq!(app.db.sql("SELECT email FROM profiles"), [ada.email]);
}
