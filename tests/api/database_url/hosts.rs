use std::iter;
use std::net::TcpListener;

use super::{connects, end_connections, fails};
use crate::support::*;

/// Opens a port that never responds, and returns its listener and address. Clients can still
/// connect, because the kernel completes the TCP handshake.
fn silent_host() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

pub fn behind(hosts: &str, url: &str) -> String {
    url.replace('@', &format!("@{hosts},"))
}

/// Starts a Postgres server that needs no password. A URL holds only one password, so this lets one
/// URL list several servers.
pub fn trusting_cluster() -> Cluster {
    let cluster = Cluster::start("");
    cluster.put("pg_hba.conf", "host all all all trust");
    assert!(cluster.control("restart"));
    cluster
}

#[test]
fn a_standby_is_passed_over_whatever_the_url_asks() {
    let (standby, db) = (trusting_cluster(), Database::create());
    standby.put("standby.signal", "");
    assert!(standby.control("restart"));
    let primary = trusting_cluster();
    let both = behind(&format!("127.0.0.1:{}", standby.port()), &primary.url("postgres"));

    for wish in ["any", "read-write", "primary"] {
        connects(&format!("{both}?target_session_attrs={wish}"));
    }
    fails(&standby.url("postgres"), "does not allow writes");
    fails(&format!("{}?target_session_attrs=read-only", db.url), "could be stale");
}

#[test]
fn a_silent_host_is_passed_over_and_not_tried_first_again() {
    let (listener, silent) = silent_host();
    let db = Database::create();
    let url = behind(&silent, &db.url);
    let app = App::start_on(db, &[("DATABASE_URL", &url)]);
    listener.set_nonblocking(true).unwrap();
    let new_attempts = || iter::from_fn(|| listener.accept().ok()).count();
    assert!(new_attempts() > 0);

    end_connections(&app);
    app.visitor().wait_until_ready();

    assert_eq!(new_attempts(), 0);
}

#[test]
fn a_start_with_no_host_answering_fails_and_names_each() {
    let ((_first, one), (_second, other)) = (silent_host(), silent_host());
    let url = format!("postgres://app:hunter2@{one},{other}/app?connect_timeout=1");

    let said = fails(&url, &format!("{one}: no answer in 1 s; {other}: no answer in 1 s"));

    assert!(!said.contains("hunter2"), "{said}");
}
