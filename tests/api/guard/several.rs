//! Tests `genie-access guard --config`, which guards several apps in one process.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use super::*;
use crate::lifecycle::{BINARY, Folder, fails};
use crate::stalls::{CONNECTIONS, before_insert};

/// One of the process's guards, as its log and banner describe it.
#[derive(Debug, PartialEq)]
struct Listed {
    url: String,
    genie: String,
    token: Option<String>,
}

impl Listed {
    fn enter(&self) -> String {
        let redeem = json!({"action": "redeem", "token": self.token});
        text(&Client::new(&self.url).post("/.genie/genie-access", &redeem).ok()["pass"])
    }

    fn status_with(&self, pass: &str) -> u16 {
        Client::new(&self.url).bearer(pass).get("/").status
    }
}

fn table(upstream: &str, more: &str) -> String {
    format!("[[guard]]\nupstream = '{upstream}'\nlisten = '127.0.0.1:0'\n{more}\n")
}

/// Writes the file into the command's working folder, and has the command guard its apps.
fn configured(mut command: Command, tables: &[String]) -> Command {
    fs::write(command.get_current_dir().unwrap().join("apps.toml"), tables.concat()).unwrap();
    command.args(["guard", "--config", "apps.toml"]);
    command
}

fn start(command: Command, tables: &[String]) -> (Server, Vec<Listed>) {
    let process = Server::spawn_until(configured(command, tables), "guarding");
    let lines = eventually("every guard to start", || {
        let mut lines = process.log_lines();
        lines.retain(|line| line["message"] == "guarding");
        (lines.len() == tables.len()).then_some(lines)
    });
    let printed = process.logs();
    let listed = |line: &Value| {
        let url = text(&line["url"]);
        let link = printed.split_once(&format!("{url}/.genie/#token="));
        let token = link.map(|(_, rest)| rest.split_whitespace().next().unwrap().to_owned());
        Listed { url, genie: text(&line["genie"]), token }
    };
    let guards = lines.iter().map(listed).collect();
    (process, guards)
}

fn answering(status: u16) -> StandIn {
    StandIn::answering(Canned::json(status, json!({})))
}

fn free_address() -> String {
    // A port on a loopback address of the test's own can't be taken by another test meanwhile.
    let host = format!("127.{}.{}.2", rand::random_range(1..255), rand::random::<u8>());
    let host = if cfg!(target_os = "linux") { &host } else { "127.0.0.1" };
    TcpListener::bind((host, 0)).unwrap().local_addr().unwrap().to_string()
}

#[test]
fn each_app_gets_its_own_genie_and_keeps_it_when_the_file_is_reordered() {
    let (folder, apps) = (Folder::new(), [200, 201, 202].map(answering));
    let mut tables = apps.each_ref().map(|app| table(&app.url, ""));
    let (mut process, guards) = start(folder.command(&[]), &tables);

    let passes: Vec<_> = guards.iter().map(Listed::enter).collect();
    let statuses = |guards: &[Listed], pass: &str| -> Vec<u16> {
        guards.iter().map(|guard| guard.status_with(pass)).collect()
    };
    assert_eq!(statuses(&guards, &passes[0]), [200, 401, 401]);
    assert_eq!(statuses(&guards, &passes[2]), [401, 401, 202]);
    assert_eq!(process.logs().matches("/console").count(), 1);
    process.terminate();
    assert!(process.wait().success());

    tables.reverse();
    let (_process, again) = start(folder.command(&[]), &tables);

    for (before, after) in guards.iter().rev().zip(&again) {
        assert_eq!((&before.genie, &before.token), (&after.genie, &after.token));
    }
    assert_eq!(statuses(&again, &passes[0]), [401, 401, 200]);
}

#[test]
fn beside_a_running_service_new_genies_get_names_that_differ_and_may_swap_addresses() {
    let folder = Folder::new();
    let service = Server::spawn({
        let mut command = folder.command(&[]);
        command.env("GENIE_PUBLIC_URL", "https://access.example.com");
        command
    });
    let ([one, two], shared, own) =
        ([closed_address(), closed_address()], closed_port(), closed_port());
    let tables = |first: &str, second: &str| {
        [
            table(&one, &format!("public-url = 'https://{first}.example.com'")),
            table(&two, &format!("public_url = 'https://{second}.example.com'")),
            table(&format!("127.0.0.2:{shared}"), ""),
            table(&format!("127.0.0.3:{shared}"), ""),
            table(&format!("127.0.0.1:{own}"), ""),
        ]
    };
    drop(start(folder.command(&[]), &tables("chat", "tutor")));

    let (process, _) = start(folder.command(&[]), &tables("tutor", "chat"));

    let mut names = folder.genies(&service);
    names.sort();
    let by_upstream = [
        format!("App at 127.0.0.2:{shared}"),
        format!("App at 127.0.0.3:{shared}"),
        format!("App on port {own}"),
    ];
    let others = ["Sample Genie", "chat.example.com", "tutor.example.com"].map(String::from);
    assert_eq!(names, [by_upstream, others].concat());
    assert!(!process.logs().contains("no longer work"));
    assert!(process.logs().contains("https://access.example.com/console"));
    let on_console = table("127.0.0.1:1", "public-url = 'https://access.example.com'");
    fails(&mut configured(folder.command(&[]), &[on_console]), "line 4: `public-url` must differ");
}

#[test]
fn an_upstream_gets_only_the_key_that_its_guard_names() {
    let (app, models) = (App::start(), [200, 200, 401].map(answering));
    let genies = [(); 3].map(|()| app.genie());
    let keys = ["", "upstream-key-env = 'SECOND_KEY'", "upstream_key_env = 'THIRD_KEY'"];
    let tables = [0, 1, 2].map(|at| {
        let more = format!("app = 'openai'\ngenie = '{}'\n{}", genies[at].url_name, keys[at]);
        table(&models[at].url, &more)
    });
    let mut command = app.command();
    command.envs([("GENIE_UPSTREAM_KEY", "sk-usual-key"), ("SECOND_KEY", "sk-second-key")]);
    fs::write(command.get_current_dir().unwrap().join(".env"), "THIRD_KEY=sk-third-key").unwrap();
    let (process, guards) = start(command, &tables);

    for (genie, guard) in genies.iter().zip(&guards) {
        let pass = app.visitor().enter(&genie.grant(json!({})).token);
        assert_ne!(Client::new(&guard.url).bearer(&pass).get("/v1/models").status, 401);
    }

    let sent =
        models.each_ref().map(|model| model.received()[0].headers.get("authorization").cloned());
    let expected = [None, Some("Bearer sk-second-key"), Some("Bearer sk-third-key")];
    assert_eq!(sent.each_ref().map(Option::as_deref), expected);
    eventually("the log", || process.logs().find("refused the key in THIRD_KEY"));
    assert!(process.logs().contains("GENIE_UPSTREAM_KEY is sent to no app"));
    assert!(!process.logs().contains("sk-"));
}

#[test]
fn the_banner_names_each_app_that_is_not_listening_and_no_https_app_is_contacted() {
    let (folder, sound, provider) = (Folder::new(), answering(200), WiredApp::listen());
    let [first, second] = [closed_address(), closed_address()];
    let https = provider.url.replace("http:", "https:");
    let tables = [&first, &sound.url, &https, &second].map(|upstream| table(upstream, ""));

    let (process, guards) = start(folder.command(&[]), &tables);

    let printed = process.logs();
    let warnings = printed.split("isn't answering at http://").skip(1);
    let named: Vec<_> = warnings.filter_map(|rest| rest.split(' ').next()).collect();
    assert_eq!(named, [first, second]);
    assert!(!printed.contains("isn't answering at https:") && provider.is_untouched());
    assert_eq!(guards[1].status_with(&guards[1].enter()), 200);
}

#[test]
fn an_app_that_is_down_hanging_or_flooded_harms_no_other() {
    let (folder, hanging, sound) = (Folder::new(), WiredApp::listen(), answering(200));
    let mut command = folder.program("sh");
    command.args(["-c", r#"ulimit -n 256 && exec "$0" "$@""#, BINARY]);
    command.env("GENIE_DATABASE_CONNECTIONS", "2");
    let tables = [&free_address(), &hanging.url, &sound.url].map(|upstream| table(upstream, ""));
    let (mut process, guards) = start(command, &tables);
    accept_probe(&hanging);
    let [down, flooded, other] = guards.as_slice() else { panic!("three guards") };
    let pass = format!("X-Genie-Pass: {}", flooded.enter());

    // Each of these requests holds two files, so that without shares they would take all 256.
    let mut flood = Vec::new();
    for _ in 0..20 {
        let visitor = Wire::asking(&flooded.url, "GET /", &[&pass]);
        flood.push((visitor, Some(hanging.accept())));
    }
    flood.extend((0..110).map(|_| (Wire::asking(&flooded.url, "GET /", &[&pass]), None)));
    let idle = |_| TcpStream::connect(down.url.trim_start_matches("http://")).unwrap();
    let _idle: Vec<_> = (0..100).map(idle).collect();

    assert_eq!(down.status_with(&down.enter()), 502);
    assert_eq!(other.status_with(&other.enter()), 200);
    assert!(!process.logs().contains("can't accept"));
    process.terminate();
    assert!(process.wait().success());
}

#[test]
fn the_checks_of_many_apps_leave_writes_their_share_of_the_database_connections() {
    // At most four of the default ten connections are reserved for checks.
    const WRITES: usize = 6;
    let (app, upstream) = (App::start(), answering(200));
    let genies = race(9, |_| app.genie());
    let table_of = |genie: &Genie| table(&upstream.url, &format!("genie = '{}'", genie.url_name));
    let (mut command, service) = (app.command(), free_address());
    command.env("GENIE_BIND", &service);
    let (_process, guards) = start(command, &genies.iter().map(table_of).collect::<Vec<_>>());
    let keys: Vec<_> = genies.iter().map(|genie| genie.owner.new_key()).collect();
    let passes: Vec<_> = genies.iter().map(|genie| genie.pass_for(&genie.owner)).collect();
    // The connections that the start opened are ended, as they would be after an idle spell.
    app.db.sql(&format!("SELECT pg_terminate_backend(pid) FROM {CONNECTIONS}"));
    for (guard, pass) in guards.iter().zip(&passes) {
        eventually("the guard to admit", || (guard.status_with(pass) == 200).then_some(()));
    }
    app.db.sql(&format!(
        "CREATE SEQUENCE public.arrivals;
         CREATE FUNCTION public.wait_for_the_others() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
             PERFORM nextval('public.arrivals');
             WHILE (SELECT last_value FROM public.arrivals) < {WRITES} LOOP PERFORM pg_sleep(0.01); END LOOP;
         END $$"
    ));
    before_insert(&app, "agents", "public.wait_for_the_others()");

    let replies = race(WRITES, |lane| {
        let owner = Client::new(&format!("http://{service}")).bearer(&keys[lane]);
        owner.call("save-genie", json!({"name": format!("Another {lane}")}))
    });

    replies.iter().for_each(|reply| drop(reply.created()));
}

#[test]
fn guards_that_cannot_work_together_are_refused_before_anything_is_written() {
    let (folder, taken) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (free, taken) = (free_address(), taken.local_addr().unwrap().to_string());
    let at = |listen: &str| format!("[[guard]]\nupstream = '127.0.0.1:9'\nlisten = '{listen}'\n\n");
    let (one, two) = (|more| table("127.0.0.1:1", more), |more| table("127.0.0.1:2", more));
    let public = "public-url = 'https://chat.example.com'";
    let refusal = |tables: &[String], cause: &str, bind: &str| {
        let mut command = configured(folder.command(&[]), tables);
        command.envs([("MODEL_KEY", "sk-hunter2"), ("BAD_KEY", "hunter2"), ("GENIE_BIND", bind)]);
        let message = fails(&mut command, &format!("apps.toml, {cause}"));
        assert!(!message.contains("--") && !message.contains("hunter2"), "{message}");
    };

    for (tables, cause) in [
        (
            [one(""), two("model = 'small'")],
            "line 8: `model` and `max-output-tokens` need app = \"openai\"",
        ),
        ([one(""), two("max_output_tokens = 9")], "line 8: `model` and `max-output-tokens` need"),
        ([one(""), two("at-once = 2")], "line 8: `at-once` limits"),
        ([one(""), two("no-script = true\napp = 'mcp'")], "line 8: `no-script` is for"),
        ([one(""), table("127.0.0.1:2/v1", "")], "line 6: give only its host and port"),
        (
            [one(""), two("upstream-key-env = 'MODEL_KEY'")],
            "line 8: MODEL_KEY is sent only to an API",
        ),
        (
            [one(""), two("upstream-key-env = 'BAD_KEY'")],
            "line 8: `upstream-key-env` names a variable that can't",
        ),
        ([at("0.0.0.0:9"), at("127.0.0.1:9")], "line 7: the guard at line 1 listens on 0.0.0.0:9"),
        ([one(public), two(public)], "line 8: visitors also reach the guard at line 1"),
        (
            [one(""), table("localhost:1", "")],
            "line 6: the guard at line 1 has the same host and port",
        ),
        (
            [one("genie = 'chat'"), two("genie = 'CHAT'")],
            "line 8: the guard at line 1 has this Genie",
        ),
        ([table(&free, ""), at(&free)], &format!("line 2: http://{free} is the guard at line 5")),
        (
            [one(public), table("https://chat.example.com", "")],
            "line 6: https://chat.example.com is the guard at line 1",
        ),
        ([one(""), at(&taken)], &format!("line 7: cannot listen on {taken}; give `listen`")),
    ] {
        refusal(&tables, cause, "127.0.0.1:0");
    }
    refusal(&[one(""), at(&free)], "line 7: the service itself listens", &free);
    refusal(&[table(&free, "")], &format!("line 2: http://{free} is genie-access itself"), &free);
    refusal(&[], "line 1: there is no guard", "127.0.0.1:0");
    fails(&mut folder.command(&["guard", "--config", "other.toml"]), "cannot read other.toml");
    for extra in [&["127.0.0.1:1"][..], &["--listen", "127.0.0.1:0"], &["--no-script"]] {
        let output = configured(folder.command(&[]), &[one("")]).args(extra).output().unwrap();
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("cannot be used with"),
            "{extra:?}"
        );
    }
    assert!(!folder.data("").exists());
}

#[test]
fn a_wrong_genie_is_refused_before_any_is_made() {
    let folder = Folder::new();
    let service = folder.serve();
    let port = closed_port();
    let app = &format!("127.0.0.1:{port}");
    drop(start(folder.command(&[]), &[table(app, "")]));
    let refusal = |genie: &str, cause| {
        let named = table("127.0.0.1:3", &format!("genie = '{genie}'"));
        let tables = [table("127.0.0.1:2", ""), named, table(app, "")];
        fails(&mut configured(folder.command(&[]), &tables), cause);
    };

    refusal("nobody", "apps.toml, line 8: no Genie has the URL name nobody");
    refusal(&format!("app-{port}"), "apps.toml, line 8: the guard at line 9 has this Genie too");

    assert_eq!(folder.genies(&service).len(), 2);
    let tables = [table(app, ""), table(app, "genie = 'sample'")];
    let (_process, guards) = start(folder.command(&[]), &tables);
    assert_ne!(guards[0].genie, guards[1].genie);
}

#[test]
fn with_a_given_database_each_guard_names_its_genie() {
    let app = App::start();
    let mut command = configured(app.command(), &[table("127.0.0.1:1", "")]);

    fails(
        &mut command,
        "line 1: with DATABASE_URL, name the app's Genie with genie = \"URL_NAME\"",
    );
}
