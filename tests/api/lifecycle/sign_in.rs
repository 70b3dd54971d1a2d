//! Tests `genie-access owner sign-in`.

use std::fs;
use std::process::Command;

use super::folder::{Folder, fails, succeeds};
use crate::support::*;

const SIGN_IN: [&str; 2] = ["owner", "sign-in"];

/// Runs the command, and returns the code of its link, which must lead to the console under `url`.
#[track_caller]
fn code_from(command: &mut Command, url: &str) -> Value {
    let printed = succeeds(command);
    let code = printed.strip_prefix(&format!("{url}/console#code=")).expect(&printed);
    json!({"code": code.strip_suffix('\n').unwrap()})
}

#[track_caller]
fn address_signed_in_by(code: &Value, server: &Server) -> String {
    let visitor = Client::new(&server.url);
    let session = text(&visitor.call("sign-in", code.clone()).ok()["token"]);
    text(&visitor.bearer(&session).call("me", json!({})).ok()["profile"]["email"])
}

fn files(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.data("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| format!("{:?}", entry.unwrap().path())).collect();
    names.sort();
    names
}

#[test]
fn the_link_works_once_from_a_shell_without_the_services_settings_and_no_file_is_left() {
    let (folder, url) = (Folder::new(), "https://example.com/access");
    let mut command = folder.command(&[]);
    command.envs([("GENIE_SECRET_KEY", SECRET_KEY), ("GENIE_SERVICE_KEY", SERVICE_KEY)]);
    command.env("GENIE_PUBLIC_URL", url);
    let server = Server::spawn(command);
    assert!(server.logs().contains("genie-access owner sign-in"));
    let bob = json!({"userId": new_id(), "email": "bob@example.org"});
    Client::new(&server.url).bearer(SERVICE_KEY).call("save-profile", bob).created();
    fs::remove_file(folder.data("owner.key")).unwrap();
    let before = files(&folder);

    let first = code_from(&mut folder.command(&SIGN_IN), url);
    let second = code_from(folder.command(&SIGN_IN).args(["--email", "Bob@example.org"]), url);

    assert_eq!(address_signed_in_by(&first, &server), "owner@example.com");
    assert_eq!(address_signed_in_by(&second, &server), "bob@example.org");
    Client::new(&server.url).call("sign-in", first).fails("INVALID_TOKEN");
    fails(folder.command(&SIGN_IN).args(["--email", "eve@example.org"]), "no account has");
    assert_eq!(files(&folder), before);
}

#[test]
fn no_link_is_printed_that_would_not_work() {
    let folder = Folder::new();
    fails(&mut folder.command(&SIGN_IN), "has no database");
    assert!(!folder.data("").exists());

    let mut command = folder.command(&[]);
    command.env("GENIE_EMAIL_SIGN_IN", "false");
    let server = Server::spawn(command);
    assert!(!server.logs().contains("owner sign-in"));
    fails(&mut folder.command(&SIGN_IN), "GENIE_EMAIL_SIGN_IN=true");

    drop(server);
    folder.wait_until_unused();
    fails(&mut folder.command(&SIGN_IN), "no service is running");
}

#[test]
fn with_a_given_database_the_service_must_be_found_and_use_that_database() {
    let (app, other) = (App::start(), App::start());
    let sign_in = |url: &str| {
        let mut command = app.command();
        command.args(SIGN_IN).env("GENIE_BIND", url.trim_start_matches("http://"));
        command.env_remove("GENIE_SECRET_KEY").env_remove("GENIE_EMAIL_SIGN_IN");
        command
    };
    fails(&mut sign_in(&app.server.url), "there is no owner yet");
    app.person("ada");
    let stranger = StandIn::answering(Canned::json(200, json!({})));

    fails(&mut sign_in(&other.server.url), "doesn't use this database");
    fails(&mut sign_in(&stranger.url), "set GENIE_PUBLIC_URL or GENIE_BIND");
    assert_eq!(app.db.count("sign_in_codes"), 0);

    let url = &app.server.url;
    let by_bind = code_from(&mut sign_in(url), url);
    let by_public_url = code_from(sign_in(&stranger.url).env("GENIE_PUBLIC_URL", url), url);
    for code in [by_bind, by_public_url] {
        assert_eq!(address_signed_in_by(&code, &app.server), "ada@example.com");
    }
}

#[test]
fn the_code_that_is_sent_to_find_the_service_signs_nobody_in() {
    let app = App::start();
    app.person("ada");
    let (stranger, mut command) = (WiredApp::listen(), app.command());
    command.args(SIGN_IN).env("GENIE_BIND", stranger.url.trim_start_matches("http://"));

    std::thread::scope(|scope| {
        scope.spawn(|| command.output().unwrap());
        let mut wire = stranger.accept();
        let head = wire.head();
        let call: Value = serde_json::from_str(&wire.body(&head)).unwrap();

        assert_eq!(app.db.count("sign_in_codes"), 1);
        app.visitor().call("sign-in", json!({"code": call["code"]})).fails("INVALID_TOKEN");
    });
}
