use std::fs;
use std::path::Path;

use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair, date_time_ymd};
use tempfile::{NamedTempFile, TempDir};

use super::{assert_encrypted, connects, fails, migrate_with};
use crate::support::certificates::Authority;
use crate::support::*;

pub const ONLY_TLS: &str = "hostssl all all all scram-sha-256";
pub const ONLY_PLAIN: &str = "hostnossl all all all scram-sha-256";

/// Starts a Postgres server on 127.0.0.1 with a TLS certificate for the host `name`, and with
/// `rule` as its `pg_hba.conf`. Also returns the authority that signed the certificate.
pub fn server(name: &str, rule: &str) -> (Cluster, Authority) {
    let (cluster, authority) = (Cluster::start(""), Authority::create());
    let identity = authority.certify(name);
    cluster.put("server.crt", fs::read(identity.certificate).unwrap());
    cluster.put("server.key", fs::read(identity.key).unwrap());
    cluster.put("root.crt", fs::read(&authority.root).unwrap());
    cluster.put("postgresql.auto.conf", "ssl = on\nssl_ca_file = 'root.crt'");
    cluster.put("pg_hba.conf", rule);
    assert!(cluster.control("restart"));
    (cluster, authority)
}

pub fn url(cluster: &Cluster, query: &str) -> String {
    format!("{}?{query}", cluster.url("postgres"))
}

#[test]
fn a_server_that_insists_on_tls_is_reached_in_every_mode_but_disable() {
    let (cluster, authority) = server("127.0.0.1", ONLY_TLS);

    for query in ["", "sslmode=allow", "sslmode=prefer", "sslmode=require"] {
        connects(&url(&cluster, query));
    }
    for mode in ["require", "verify-ca", "verify-full"] {
        connects(&url(&cluster, &format!("sslmode={mode}&sslrootcert={}", authority.root)));
    }
    fails(&url(&cluster, "sslmode=disable"), "no pg_hba.conf entry");
}

#[test]
fn only_the_lax_modes_do_without_tls() {
    let (refusing_tls, _authority) = server("127.0.0.1", ONLY_PLAIN);
    let without_tls = Database::create();

    for mode in ["disable", "allow", "prefer"] {
        connects(&url(&refusing_tls, &format!("sslmode={mode}")));
        connects(&format!("{}?sslmode={mode}", without_tls.url));
    }
    fails(&url(&refusing_tls, "sslmode=require"), "pg_hba.conf");
    fails(&format!("{}?sslmode=require", without_tls.url), "server does not support TLS");
}

#[test]
fn a_root_certificate_is_enforced_and_only_verify_full_checks_the_name() {
    let (cluster, authority) = server("db.example", ONLY_TLS);
    let stranger = Authority::create();
    let trusting = |mode, root| url(&cluster, &format!("sslmode={mode}&sslrootcert={root}"));

    for mode in ["prefer", "require", "verify-ca", "verify-full"] {
        fails(&trusting(mode, stranger.root.as_str()), "UnknownIssuer");
    }
    connects(&trusting("verify-ca", &authority.root));
    fails(&trusting("verify-full", &authority.root), "not valid for name");
    fails(&trusting("require", "missing.crt"), "can't read sslrootcert missing.crt");
    fails(&url(&cluster, "sslmode=verify-ca"), "needs a file as sslrootcert");
}

#[test]
fn with_no_file_named_the_roots_come_from_the_home_folder_or_else_the_system() {
    let (cluster, authority) = server("127.0.0.1", ONLY_TLS);
    let (stranger, home) = (Authority::create(), TempDir::new().unwrap());
    fs::create_dir(home.path().join(".postgresql")).unwrap();
    fs::copy(&stranger.root, home.path().join(".postgresql/root.crt")).unwrap();
    let home = ("HOME", home.path().to_str().unwrap());
    let system = ("SSL_CERT_FILE", authority.root.as_str());
    let run = |query, variables: &[_]| migrate_with(&url(&cluster, query), variables);

    assert_eq!(run("sslmode=verify-full", &[system]), Ok(()));
    assert_eq!(run("sslrootcert=system", &[system, home]), Ok(()));
    for refusal in [
        run("sslmode=verify-full", &[system, home]),
        run("sslmode=require", &[system, home]),
        run("sslrootcert=system", &[("SSL_CERT_FILE", &stranger.root)]),
    ] {
        assert!(refusal.unwrap_err().contains("UnknownIssuer"));
    }
}

#[test]
fn a_self_signed_certificate_is_its_own_root_until_it_expires() {
    let (cluster, authority) = server("127.0.0.1", ONLY_TLS);
    let root = NamedTempFile::new().unwrap();
    let serve_until = |year| {
        let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.not_after = date_time_ymd(year, 1, 1);
        let key = KeyPair::generate().unwrap();
        let certificate = params.self_signed(&key).unwrap().pem();
        cluster.put("server.crt", &certificate);
        cluster.put("server.key", key.serialize_pem());
        fs::write(&root, certificate).unwrap();
        assert!(cluster.control("restart"));
    };
    let trusting =
        |root: &Path| url(&cluster, &format!("sslmode=verify-full&sslrootcert={}", root.display()));

    serve_until(2091);
    connects(&trusting(root.path()));
    fails(&trusting(authority.root.as_ref()), "invalid peer certificate");
    serve_until(2001);
    fails(&trusting(root.path()), "expired");
}

#[test]
fn channel_binding_can_be_required() {
    let (cluster, _authority) = server("127.0.0.1", "host all all all scram-sha-256");

    connects(&url(&cluster, "sslmode=require&channel_binding=require"));
    connects(&url(&cluster, "sslmode=require&channel_binding=disable"));
    fails(&url(&cluster, "sslmode=disable&channel_binding=require"), "channel binding");
}

#[test]
fn a_client_certificate_is_presented() {
    let (cluster, authority) = server("127.0.0.1", &format!("{ONLY_TLS} clientcert=verify-ca"));
    let client = authority.certify("client");
    let (certificate, key) = (client.certificate.display(), client.key.display());

    connects(&url(&cluster, &format!("sslmode=require&sslcert={certificate}&sslkey={key}")));
    fails(&url(&cluster, "sslmode=require"), "requires a valid client certificate");
}

#[test]
fn the_service_runs_over_verified_tls() {
    let (cluster, authority) = server("127.0.0.1", "host all all all scram-sha-256");
    let db = Database::create_in(&cluster);
    let url = format!("{}?sslmode=verify-full&sslrootcert={}", db.url, authority.root);
    let app = App::start_on(db, &[("DATABASE_URL", &url)]);

    app.genie();

    assert_encrypted(&app);
}
