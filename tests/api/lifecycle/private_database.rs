use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use nix::unistd::{Uid, User};
use tokio_postgres::NoTls;

use super::folder::{BINARY, Folder, fails, succeeds};
use crate::support::{Client, Server, block_on, eventually, json};

const POSTGRES_PID: &str = "postgres/data/postmaster.pid";

fn add_genie(folder: &Folder, server: &Server) {
    folder.caller("owner.key", server).call("save-genie", json!({"name": "Kept"})).created();
}

#[test]
fn no_postgres_is_left_however_the_service_ends_and_the_data_is_kept() {
    let folder = Folder::new();
    let mut server = folder.serve();
    add_genie(&folder, &server);
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGKILL] {
        folder.signal("lock", signal);
        folder.wait_until_unused();
        assert!(!folder.data(POSTGRES_PID).exists(), "{signal} was no clean shutdown");
        server = folder.serve();
        assert_eq!(folder.genies(&server), ["Kept", "Sample Genie"]);
    }
}

#[test]
fn a_start_right_after_a_kill_works() {
    let folder = Folder::new();
    for _ in 0..3 {
        let mut server = folder.serve();
        assert_eq!(folder.genies(&server), ["Sample Genie"]);
        server.kill();
    }
}

#[test]
fn a_kill_while_the_database_is_being_created_does_no_harm() {
    let folder = Folder::new();
    let mut first = folder.command(&[]).stderr(Stdio::null()).spawn().unwrap();
    eventually("initdb to begin", || fs::read_dir(folder.data("postgres")).ok()?.next()).unwrap();
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(folder.genies(&folder.serve()), ["Sample Genie"]);
}

#[test]
fn a_postgres_that_dies_comes_back_with_its_data() {
    let folder = Folder::new();
    let server = folder.serve();
    add_genie(&folder, &server);
    folder.signal(POSTGRES_PID, Signal::SIGKILL);
    eventually("the restart", || server.logs().contains("database is back").then_some(()));
    Client::new(&server.url).wait_until_ready();
    assert_eq!(folder.genies(&server), ["Kept", "Sample Genie"]);
}

#[test]
fn a_second_server_on_the_folder_is_refused() {
    let folder = Folder::new();
    let server = folder.serve();
    fails(&mut folder.command(&["serve"]), "already running");
    assert_eq!(folder.genies(&server), ["Sample Genie"]);
}

/// This test runs the binary as the current user. If that user is root, it also runs it as
/// `nobody`.
#[test]
fn it_runs_for_any_user_under_a_closed_home() {
    let me = User::from_uid(Uid::effective()).unwrap().unwrap();
    let other = me.uid.is_root().then(|| User::from_name("nobody").unwrap().unwrap());
    for user in [me].into_iter().chain(other) {
        let folder = Folder::new();
        let (uid, gid) = (user.uid.as_raw(), user.gid.as_raw());
        for home in folder.path.ancestors().take(2) {
            chown(home, Some(uid), Some(gid)).unwrap();
            fs::set_permissions(home, Permissions::from_mode(0o700)).unwrap();
        }
        // The binary is copied, because this user may have no access to the build directory.
        let copy = folder.path.join("genie-access");
        succeeds(Command::new("cp").arg(BINARY).arg(&copy));
        let mut command = folder.program(copy.to_str().unwrap());
        command.uid(uid).gid(gid);
        assert_eq!(folder.genies(&Server::spawn(command)), ["Sample Genie"], "{}", user.name);
    }
}

#[test]
fn it_is_durable_and_private_and_logs_no_parameters() {
    let folder = Folder::new();
    let _server = folder.serve();
    block_on(async {
        let mut config = tokio_postgres::Config::new();
        config.user("postgres").host_path(folder.data("postgres"));
        let (client, connection) = config.connect(NoTls).await.unwrap();
        tokio::spawn(connection);
        for (setting, value) in [("fsync", "on"), ("listen_addresses", "")] {
            let row = client.query_one("SELECT current_setting($1)", &[&setting]).await.unwrap();
            assert_eq!(row.get::<_, &str>(0), value);
        }
        client.batch_execute("CREATE TEMP TABLE notes (body text UNIQUE)").await.unwrap();
        client.execute("INSERT INTO notes VALUES ($1), ($1)", &[&"hunter2"]).await.unwrap_err();
    });
    let log = folder.read("postgres.log");
    assert!(log.contains("duplicate key") && !log.contains("hunter2"), "{log}");

    for name in ["", "postgres", "secret.key", "service.key", "owner.key"] {
        let mode = fs::metadata(folder.data(name)).unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "others can read .genie/{name}");
    }
}

/// A file size limit of zero simulates the full disk, because filling a real disk would need the
/// privilege to mount a small filesystem.
#[test]
fn a_start_on_a_disk_that_takes_no_more_names_the_disk() {
    let folder = Folder::new();
    let start_without_room = || {
        let mut shell = folder.program("sh");
        shell.args(["-c", r#"trap '' XFSZ; ulimit -f 0; exec "$0""#, BINARY]);
        let said = fails(&mut shell, "error: the disk of");
        assert!(!said.contains("DATABASE_URL"), "{said}");
    };

    start_without_room();
    assert_eq!(folder.genies(&folder.serve()), ["Sample Genie"]);
    folder.wait_until_unused();
    start_without_room();
    assert_eq!(folder.genies(&folder.serve()), ["Sample Genie"]);
}
