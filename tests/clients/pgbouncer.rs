//! Tests the service with a real PgBouncer in front of Postgres, in each of PgBouncer's pool modes.

use std::fs;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Output, Stdio};

use nix::unistd::Uid;
use tempfile::TempDir;
use url::Url;

use crate::programs::program;
use crate::support::database::run;
use crate::support::*;

struct PgBouncer {
    url: String,
    process: Child,
    folder: TempDir,
}

impl PgBouncer {
    fn start(db: &Database, settings: &str) -> Self {
        let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        Self::start_at(free, db, settings)
    }

    fn start_at(address: SocketAddr, db: &Database, settings: &str) -> Self {
        let (mut url, port) = (Url::parse(&db.url).unwrap(), address.port());
        let folder = TempDir::new().unwrap();
        let config = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
             auth_type = scram-sha-256\nauth_file = users\n{settings}\n",
            url.port().unwrap()
        );
        fs::write(folder.path().join("pgbouncer.ini"), config).unwrap();
        let users = format!("\"{}\" \"{}\"\n", url.username(), url.password().unwrap());
        fs::write(folder.path().join("users"), users).unwrap();

        let mut command = program("pgbouncer");
        if Uid::effective().is_root() {
            // PgBouncer refuses to run as root, so it is told to switch to another user.
            command.args(["--user", "postgres"]);
        }
        command.arg("pgbouncer.ini").current_dir(&folder).stderr(Stdio::null());
        let process = command.spawn().expect("PgBouncer is missing; scripts/test installs it");
        url.set_port(Some(port)).unwrap();
        let bouncer = Self { url: url.into(), process, folder };
        eventually("PgBouncer to listen", || TcpStream::connect(("127.0.0.1", port)).ok());
        bouncer
    }

    fn migrate(&self) -> Output {
        let mut command = program(env!("CARGO_BIN_EXE_genie-access"));
        command.arg("migrate").current_dir(&self.folder).env("DATABASE_URL", &self.url);
        command.output().unwrap()
    }

    /// Replaces the host name in PgBouncer's URL with `host`. The added `hostaddr` keeps
    /// connections on 127.0.0.1, so the name is never resolved.
    fn rename(&mut self, host: &str) {
        self.url = format!("{}?hostaddr=127.0.0.1", self.url.replace("127.0.0.1", host));
    }

    #[track_caller]
    fn is_accepted(&self) {
        let output = self.migrate();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    #[track_caller]
    fn is_refused_for(&self, mode: &str) {
        self.is_refused_with(mode, "pool_mode = session");
    }

    #[track_caller]
    fn is_refused_with(&self, mode: &str, remedy: &str) {
        let output = self.migrate();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success());
        assert!(said.contains(mode) && said.contains(remedy), "{said}");
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn session_mode_serves_and_a_restart_inherits_clean_sessions() {
    let db = Database::create();
    let bouncer = PgBouncer::start(&db, "pool_mode = session");
    let mut app = App::start_on(db, &[("DATABASE_URL", &bouncer.url)]);
    app.genie().invite("ada@example.com", None);
    app.only_mail_to("ada@example.com");

    app.restart();

    app.visitor().at(&app.server).get("/readyz").ok();
}

#[test]
fn a_session_pool_of_one_raises_no_false_alarm() {
    let db = Database::create();

    PgBouncer::start(&db, "pool_mode = session\ndefault_pool_size = 1").is_accepted();
}

#[test]
fn transaction_mode_is_refused_however_it_hands_out_sessions() {
    let db = Database::create();

    for settings in [
        "",
        "default_pool_size = 1",
        "server_round_robin = 1\nmin_pool_size = 4",
        "server_reset_query_always = 1",
    ] {
        PgBouncer::start(&db, &format!("pool_mode = transaction\n{settings}"))
            .is_refused_for("transaction mode");
    }

    assert_eq!(db.count("pg_namespace WHERE nspname = 'genie_access'"), 0);
}

#[test]
fn statement_mode_is_refused() {
    let db = Database::create();

    PgBouncer::start(&db, "pool_mode = statement").is_refused_for("statement mode");
}

/// Each of these setups limits the service to one connection while it detects the pool mode at
/// start-up. An entry holds PgBouncer's settings, and a query string for the database URL.
const NO_SECOND_CONNECTION: [(&str, &str); 3] = [
    ("max_client_conn = 1", ""),
    ("", "?connection_limit=1"),
    ("server_round_robin = 1\nmin_pool_size = 4", "?connection_limit=1"),
];

#[test]
fn with_no_second_connection_transaction_mode_is_refused_and_inherits_no_setting() {
    let db = Database::create();

    for (settings, query) in NO_SECOND_CONNECTION {
        let mut bouncer = PgBouncer::start(&db, &format!("pool_mode = transaction\n{settings}"));
        let hosts_url = bouncer.url.clone();
        bouncer.url += query;

        bouncer.is_refused_for("transaction mode");

        let ask = || run(&hosts_url, "SHOW enable_seqscan").ok();
        assert_eq!(eventually("room for the host application", ask), ["on"]);
    }
    assert_eq!(db.count("pg_namespace WHERE nspname = 'genie_access'"), 0);
}

#[test]
fn with_no_second_connection_session_mode_is_accepted() {
    let db = Database::create();

    for (settings, query) in NO_SECOND_CONNECTION {
        let mut bouncer = PgBouncer::start(&db, &format!("pool_mode = session\n{settings}"));
        bouncer.url += query;

        bouncer.is_accepted();
    }
}

#[test]
fn neons_pooled_host_is_told_the_direct_one() {
    let (db, host) = (Database::create(), "ep-calm-sea-123-pooler.eu.neon.invalid");
    let [mut shared, mut own] = ["transaction", "session"]
        .map(|mode| PgBouncer::start(&db, &format!("pool_mode = {mode}")));
    shared.rename(host);
    own.rename(host);

    shared.is_refused_with("transaction mode", "use ep-calm-sea-123.eu.neon.invalid");
    own.is_accepted();
}

#[test]
fn supabases_pooled_port_is_told_the_session_one() {
    let (db, address) = (Database::create(), SocketAddr::from(([127, 0, 0, 1], 6543)));
    drop(TcpListener::bind(address).expect("this test needs the port 6543 to be free"));
    let start = |mode| {
        let mut bouncer = PgBouncer::start_at(address, &db, &format!("pool_mode = {mode}"));
        bouncer.rename("aws-0-eu.pooler.supabase.invalid");
        bouncer
    };

    start("transaction")
        .is_refused_with("transaction mode", "use aws-0-eu.pooler.supabase.invalid:5432");
    start("session").is_accepted();
}
