//! Tests TLS to a Postgres server with an X.509 version 1 certificate, which `psql` accepts but
//! rustls rejects by default.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::thread;

use base64::prelude::*;
use rcgen::{KeyPair, PKCS_ECDSA_P256_SHA256, PKCS_ECDSA_P384_SHA384, PKCS_RSA_SHA256};
use rustls::crypto::aws_lc_rs;
use rustls::pki_types::PrivateKeyDer;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ServerConfig, ServerConnection, SupportedProtocolVersion};
use tempfile::NamedTempFile;

use super::tls::{ONLY_TLS, url};
use super::{assert_encrypted, connects, fails};
use crate::support::certificates::version_1;
use crate::support::*;

/// Restarts `cluster` with TLS and an X.509 version 1 certificate, and returns the certificate as
/// PEM.
fn serve_version_1(cluster: &Cluster, key: &KeyPair, newest_protocol: &str) -> String {
    let encoded = BASE64_STANDARD.encode(version_1(key));
    let lines: Vec<_> = encoded.as_bytes().chunks(64).flat_map(str::from_utf8).collect();
    let pem =
        format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"));
    cluster.put("server.crt", &pem);
    cluster.put("server.key", key.serialize_pem());
    let settings = format!("ssl = on\nssl_max_protocol_version = '{newest_protocol}'");
    cluster.put("postgresql.auto.conf", settings);
    assert!(cluster.control("restart"));
    pem
}

/// Starts a fake Postgres server that presents a TLS certificate without holding its private key,
/// and returns the server's URL. A real Postgres refuses to run with a mismatched key.
fn server_with_the_wrong_key(protocol: &'static SupportedProtocolVersion) -> String {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let held = PrivateKeyDer::try_from(KeyPair::generate().unwrap().serialize_der()).unwrap();
    let identity = CertifiedKey::new(
        vec![version_1(&KeyPair::generate().unwrap()).into()],
        provider.key_provider.load_private_key(held).unwrap(),
    );
    let config = ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[protocol])
        .unwrap()
        .with_no_client_auth()
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity)));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        let (mut socket, _) = listener.accept().unwrap();
        socket.read_exact(&mut [0; 8]).unwrap();
        socket.write_all(b"S").unwrap();
        ServerConnection::new(Arc::new(config)).unwrap().complete_io(&mut socket).ok();
    });
    format!("postgres://app@{address}/app?sslmode=require")
}

#[test]
fn it_is_accepted_wherever_nothing_is_to_be_verified() {
    let cluster = Cluster::start("");
    cluster.put("pg_hba.conf", ONLY_TLS);

    for algorithm in [&PKCS_RSA_SHA256, &PKCS_ECDSA_P256_SHA256, &PKCS_ECDSA_P384_SHA384] {
        for protocol in ["TLSv1.2", "TLSv1.3"] {
            serve_version_1(&cluster, &KeyPair::generate_for(algorithm).unwrap(), protocol);
            for query in ["", "sslmode=allow", "sslmode=require&channel_binding=require"] {
                connects(&url(&cluster, query));
            }
        }
    }
}

#[test]
fn the_service_encrypts_by_default_though_the_server_would_do_without() {
    let cluster = Cluster::start("");
    serve_version_1(&cluster, &KeyPair::generate().unwrap(), "TLSv1.3");
    let app = App::start_on(Database::create_in(&cluster), &[]);

    app.genie();

    assert_encrypted(&app);
    assert!(!app.server.logs().contains("plain text"));
}

#[test]
fn it_never_passes_for_verified() {
    let (cluster, root) = (Cluster::start(""), NamedTempFile::new().unwrap());
    fs::write(&root, serve_version_1(&cluster, &KeyPair::generate().unwrap(), "TLSv1.3")).unwrap();

    for mode in ["require", "verify-ca", "verify-full"] {
        let query = format!("sslmode={mode}&sslrootcert={}", root.path().display());
        fails(&url(&cluster, &query), "UnsupportedCertVersion");
    }
}

#[test]
fn the_server_must_still_hold_its_key() {
    for protocol in [&TLS12, &TLS13] {
        fails(&server_with_the_wrong_key(protocol), "BadSignature");
    }
}
