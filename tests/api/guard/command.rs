//! Tests what the `genie-access guard` command sets up and prints, and when it refuses to start.

use super::*;
use crate::lifecycle::{Folder, fails};

fn token_of(link: &str) -> &str {
    link.split_once("/.genie/#token=").unwrap().1
}

fn service_url(guard: &Guard) -> String {
    eventually("the service to listen", || {
        let lines = guard.process.log_lines();
        Some(text(&lines.iter().find(|line| line["message"] == "listening")?["url"]))
    })
}

fn owner(folder: &Folder, guard: &Guard) -> Client {
    Client::new(&service_url(guard)).bearer(&folder.read("owner.key"))
}

/// Exchanges the share link that the guard printed for a pass, as an API client would. Returns the
/// HTTP status of a request to the guarded app with that pass.
fn follow_link(guard: &Guard) -> u16 {
    let redeem = json!({"action": "redeem", "token": token_of(&guard.link().unwrap())});
    let pass = text(&guard.visitor().post("/.genie/genie-access", &redeem).ok()["pass"]);
    guard.visitor().bearer(&pass).get("/").status
}

#[test]
fn it_makes_a_genie_and_a_link_once_and_follows_its_own_address() {
    let (folder, app) = (Folder::new(), StandIn::answering(Canned::json(200, json!({}))));
    let first = Guard::spawn(folder.command(&[]), &app.url, &[]);
    let (id, link) = (first.genie_id(), first.link().unwrap());
    assert!(link.starts_with(&first.url));
    assert!(first.process.logs().contains("private: whoever reaches it gets past the guard"));
    assert!(!first.process.logs().contains("isn't answering"));
    assert_eq!(follow_link(&first), 200);
    drop(first);

    let same_app = app.url.replace("http://127.0.0.1", "localhost");
    let moved = ["--public-url", "https://new.example.com"];
    let second = Guard::spawn(folder.command(&[]), &same_app, &moved);

    let page = "https://new.example.com/.genie/";
    assert_eq!(second.genie_id(), id);
    assert_eq!(second.link(), Some(format!("{page}#token={}", token_of(&link))));
    let grants = rows(&owner(&folder, &second).call("list", json!({"id": id})).ok()["grants"]);
    assert_eq!(column(&grants, "url"), json!([second.link()]));

    owner(&folder, &second).call("delete", json!({"id": grants[0]["id"]})).ok();
    drop(second);
    assert_eq!(Guard::spawn(folder.command(&[]), &app.url, &[]).link(), None);
}

#[test]
fn it_says_that_the_app_is_not_listening_and_starts_anyway() {
    let (folder, address) = (Folder::new(), closed_address());

    let guard = Guard::spawn(folder.command(&[]), &address, &[]);

    assert!(guard.process.logs().contains(&format!("isn't answering at http://{address} yet")));
    assert_eq!(follow_link(&guard), 502);
}

#[test]
fn a_second_command_only_guards_and_outlasts_a_restart_of_the_first() {
    let folder = Folder::new();
    let apps = [200, 202].map(|status| StandIn::answering(Canned::json(status, json!({}))));
    let mut both = race(2, |lane| Guard::spawn(folder.command(&[]), &apps[lane].url, &[]));
    assert_ne!(both[0].genie_id(), both[1].genie_id());
    assert_eq!([follow_link(&both[0]), follow_link(&both[1])], [200, 202]);

    both.retain(|guard| !guard.process.logs().contains(r#""listening""#));
    let [second] = both.as_slice() else { panic!("one of the two serves") };
    let server = folder.serve();

    let asking = json!({"action": "request-access", "email": "ada@example.com"});
    second.visitor().post("/.genie/genie-access", &asking).ok();
    assert!([200, 202].contains(&follow_link(second)));
    let notice = eventually("the owner's mail", || mail_in(&folder.data("mail")).pop());
    assert!(notice.urls()[0].starts_with(&format!("{}/console", server.url)));
}

#[test]
fn links_and_mails_lead_to_the_guard_and_earlier_links_still_work() {
    let app = App::start();
    let genie = app.genie();
    let earlier = genie.grant(json!({}));

    let guard = Guard::spawn(app.command(), &closed_address(), &["--genie", &genie.url_name]);

    let page = format!("{}/.genie/", guard.url);
    let invited = genie.invite("ada@example.com", None);
    assert_eq!(
        app.only_mail_to("ada@example.com").urls(),
        [format!("{page}#token={}", invited.token)]
    );
    assert_eq!(app.visitor().redeem(&earlier.token).ok()["genie"]["url"], page);
}

#[test]
fn an_owners_address_stays_and_the_guard_says_what_to_set() {
    let app = App::start();
    let genie = app.genie();
    let upstream = closed_address();
    let start = || Guard::spawn(app.command(), &upstream, &["--genie", &genie.url_name]);
    drop(start());
    genie.call("save-genie", json!({"url": "https://mine.example.com/.genie/"})).ok();

    let guard = start();

    assert!(guard.process.logs().contains(&format!("settings to:\n\n  {}/.genie/", guard.url)));
    assert_eq!(
        genie.call("save-genie", json!({})).ok()["genie"]["url"],
        "https://mine.example.com/.genie/"
    );
}

#[test]
fn what_cannot_work_is_refused_with_its_cause() {
    let app = App::start_with(&[("GENIE_PUBLIC_URL", "https://example.com/access")]);
    let name = app.genie().url_name;
    let taken = app.server.url.trim_start_matches("http://");
    let guard = |arguments: &[&str]| {
        let mut command = app.command();
        command.arg("guard").args(arguments);
        command
    };
    let free = ["127.0.0.1:1", "--listen", "127.0.0.1:0"];

    fails(&mut guard(&free), "--genie");
    fails(guard(&free).args(["--genie", "nobody"]), "no Genie has the URL name nobody");
    fails(guard(&free).args(["--genie", &name, "--public-url", "https://example.com"]), "console");
    fails(&mut guard(&["127.0.0.1:1", "--genie", &name, "--listen", taken]), "give --listen");
    for (arguments, cause) in [
        (&["http://127.0.0.1:1/v1"][..], "only its host and port"),
        (&["https://me:secret@127.0.0.1:1"], "no login"),
        (&["127.0.0.1:1", "--model", "small"], "need --app openai"),
        (&["127.0.0.1:1", "--at-once", "2"], "needs --app or --count"),
        (&["127.0.0.1:1", "--count", "POST /runs*"], "one whole segment"),
        (&["127.0.0.1:1", "--public-url", "https://example.com/app"], "no path"),
        (&["127.0.0.1:1", "--deny", "/admin/*"], "no wildcard"),
    ] {
        let output = guard(arguments).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{arguments:?}");
    }
}

#[test]
fn an_app_that_has_changed_its_port_is_told_how_to_keep_its_visitors() {
    let folder = Folder::new();
    let start = |port: u16, flags: &[&str]| {
        Guard::spawn(folder.command(&[]), &format!("127.0.0.1:{port}"), flags)
    };
    let (old_port, new_port) = (closed_port(), closed_port());
    let old_name = format!("app-{old_port}");
    let public = ["--public-url", "https://chat.example.com"];
    let id = start(old_port, &public).genie_id();

    let advice = format!("with --genie {old_name}\n");
    assert!(start(new_port, &public).process.logs().contains(&advice));

    let moved = start(new_port, &["--genie", &old_name]);
    let genie = owner(&folder, &moved).call("save-genie", json!({"id": id})).ok();
    assert_eq!(genie["genie"]["url"], format!("{}/.genie/", moved.url));
}
