//! Tests that the service logs a warning when `sslmode=prefer` falls back to plain text.

use super::tls::{ONLY_PLAIN, server};
use crate::stalls::CONNECTIONS;
use crate::support::certificates::Authority;
use crate::support::*;

const EITHER: &str = "host all all all scram-sha-256";

/// Starts the service with `query` appended to its database URL, and makes it open several
/// connections. Returns the `cause` of each warning that it logs about connecting in plain text.
fn warnings(cluster: &Cluster, query: &str) -> Vec<String> {
    let db = Database::create_in(cluster);
    let url = format!("{}?{query}", db.url);
    let app = App::start_on(db, &[("DATABASE_URL", &url)]);
    app.genie().invite("ada@example.com", None);
    assert!(app.db.count(CONNECTIONS) > 1);

    let mut lines = app.server.log_lines();
    lines.retain(|line| line["level"] == "WARN" && text(&line["message"]).contains("plain text"));
    lines.iter().map(|line| text(&line["cause"])).collect()
}

#[track_caller]
fn warns_once(cluster: &Cluster, query: &str, cause: &str) {
    let causes = warnings(cluster, query);
    assert!(matches!(&causes[..], [only] if only.contains(cause)), "{causes:?}");
}

#[test]
fn a_server_with_no_tls_is_reported_once_unless_plain_text_was_asked_for() {
    warns_once(Cluster::shared(), "", "doesn't offer TLS");
    for query in ["sslmode=disable", "sslmode=allow"] {
        assert_eq!(warnings(Cluster::shared(), query), [""; 0]);
    }
}

#[test]
fn a_failed_handshake_is_reported_once_and_a_good_one_never() {
    let ((cluster, _authority), stranger) = (server("127.0.0.1", EITHER), Authority::create());

    warns_once(&cluster, &format!("sslrootcert={}", stranger.root), "UnknownIssuer");
    assert_eq!(warnings(&cluster, "sslmode=prefer"), [""; 0]);
}

#[test]
fn a_login_that_is_refused_over_tls_is_reported_once() {
    let (cluster, _authority) = server("127.0.0.1", ONLY_PLAIN);

    warns_once(&cluster, "sslmode=prefer", "pg_hba.conf");
}
