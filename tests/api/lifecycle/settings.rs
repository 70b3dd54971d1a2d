use std::fs;

use super::folder::{Folder, fails};
use crate::support::{App, Server, json};

#[test]
fn a_bad_setting_is_named_but_not_shown() {
    let folder = Folder::new();
    for (name, value) in [
        ("DATABASE_URL", "mysql://root:hunter2@localhost/app"),
        ("GENIE_BIND", "hunter2"),
        ("GENIE_PUBLIC_URL", "hunter2.example.com"),
        ("GENIE_LINK_TEMPLATE", "https://example.com/hunter2"),
        ("GENIE_LINK_TEMPLATE", "https://example.com/{hunter2}#{token}"),
        ("GENIE_SECRET_KEY", "hunter2"),
        ("GENIE_OLD_SECRET_KEYS", "hunter2"),
        ("GENIE_SERVICE_KEY", "hunter2"),
        ("GENIE_OWNER_EMAIL", "hunter2"),
        ("GENIE_MAIL", "hunter2"),
        ("GENIE_MAIL_FROM", "hunter2"),
        ("RUST_LOG", "genie_access=hunter2"),
    ] {
        let message = fails(folder.command(&[]).env(name, value), name);
        assert!(!message.contains("hunter2"), "{message}");
    }
    assert!(!folder.data("").exists());
}

#[test]
fn a_given_database_needs_the_secret_key_that_fits_it() {
    let app = App::start();
    fails(app.command().env_remove("GENIE_SECRET_KEY"), "GENIE_SECRET_KEY");
    fails(app.command().env("GENIE_SECRET_KEY", "0".repeat(64)), "GENIE_SECRET_KEY");
}

#[test]
fn a_port_in_use_is_explained() {
    let app = App::start();
    let address = app.server.url.trim_start_matches("http://");
    fails(app.command().env("GENIE_BIND", address), "GENIE_BIND");
}

#[test]
fn a_windows_env_file_is_read_and_the_environment_wins() {
    let folder = Folder::new();
    let file = "\u{feff}GENIE_PUBLIC_URL=\"https://example.com/\"\r\nGENIE_BIND=bad\r\nDATABASE_URL=bad\r\n";
    let utf16: Vec<_> = file.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path.join(".env"), utf16).unwrap();
    let mut command = folder.command(&[]);
    command.env("DATABASE_URL", "");
    let server = Server::spawn(command);

    let owner = folder.caller("owner.key", &server);
    let genie = owner.call("get-genie", json!({"url_name": "sample"})).ok();
    let answer = owner.call("create", json!({"id": genie["genie"]["id"]})).created();
    let link = answer["grant"]["url"].as_str().unwrap();
    assert!(link.starts_with("https://example.com/g/sample#token="), "{link}");
}

#[test]
fn libraries_stay_quiet_at_the_most_verbose_level() {
    let app = App::start_with(&[("RUST_LOG", "trace")]);
    app.genie();
    for line in app.server.log_lines() {
        let ours = line["target"].as_str().unwrap().starts_with("genie_access");
        assert!(ours || line["level"] == "WARN" || line["level"] == "ERROR", "{line}");
    }
}
