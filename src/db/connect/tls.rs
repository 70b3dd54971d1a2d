//! The database URL's TLS parameters, such as `sslmode`, which mean the same as they do to `psql`.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use rustls::crypto::aws_lc_rs;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore};
use tokio_postgres::config::{SslMode, SslNegotiation};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::url::Query;
use super::verifier::CertificateVerifier;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: [(&str, Mode); 6] = [
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

pub struct Tls {
    mode: Mode,
    pub connector: MakeRustlsConnect,
}

impl Tls {
    /// Reads a database URL's TLS options. Certificates are loaded only if a host is `over_tcp`.
    pub fn new(mut url: Query, negotiation: SslNegotiation, over_tcp: bool) -> Result<Self> {
        let root = url.text("sslrootcert")?.map(PathBuf::from);
        let system = root.as_deref() == Some(Path::new("system"));
        let default = if system { Mode::VerifyFull } else { Mode::Prefer };
        let mode = url.choice("sslmode", &MODES)?.unwrap_or(default);
        // The OS's trusted CAs certify anyone's domain, so the host name must be checked too.
        ensure!(
            !system || mode == Mode::VerifyFull,
            "sslrootcert=system needs sslmode=verify-full"
        );
        ensure!(
            negotiation == SslNegotiation::Postgres || mode >= Mode::Require,
            "sslnegotiation=direct needs sslmode=require or stricter"
        );
        let identity = match (url.text("sslcert")?, url.text("sslkey")?) {
            (Some(certificate), Some(key)) => Some((certificate.into(), key.into())),
            (None, None) => None,
            _ => bail!("sslcert and sslkey must be given together"),
        };

        let config = if !over_tcp || mode == Mode::Disable {
            client_config(mode, None, None)
        } else {
            client_config(mode, roots(mode, root)?, identity)
        };
        Ok(Self { mode, connector: MakeRustlsConnect::new(config?) })
    }

    /// Returns the TLS mode to try first over TCP, and any mode to retry with if Postgres refuses.
    pub fn attempts(&self) -> (SslMode, Option<SslMode>) {
        match self.mode {
            Mode::Disable => (SslMode::Disable, None),
            Mode::Allow => (SslMode::Disable, Some(SslMode::Prefer)),
            Mode::Prefer => (SslMode::Prefer, Some(SslMode::Disable)),
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => (SslMode::Require, None),
        }
    }
}

fn roots(mode: Mode, root: Option<PathBuf>) -> Result<Option<Vec<CertificateDer<'static>>>> {
    let usual = || Some(env::home_dir()?.join(".postgresql/root.crt")).filter(|path| path.exists());
    match (root.or_else(usual), mode) {
        (Some(path), _) if path != Path::new("system") => {
            certificates("sslrootcert", &path).map(Some)
        }
        (_, Mode::VerifyFull) => {
            let roots = rustls_native_certs::load_native_certs().certs;
            ensure!(
                !roots.is_empty(),
                "the system has no root certificates. Give a file as sslrootcert"
            );
            Ok(Some(roots))
        }
        (_, Mode::VerifyCa) => bail!("sslmode=verify-ca needs a file as sslrootcert"),
        _ => Ok(None),
    }
}

fn certificates(parameter: &str, path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let found: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .with_context(|| format!("can't read {parameter} {}", path.display()))?;
    ensure!(!found.is_empty(), "{parameter} {} holds no PEM certificate", path.display());
    Ok(found)
}

/// Returns TLS settings for a server other than Postgres, such as the app behind our reverse proxy.
/// They check the server's certificate against `roots` as `sslmode=verify-full` does, and so also
/// accept a self-signed certificate that is itself in `roots`.
pub fn verifying_client(roots: Vec<CertificateDer<'static>>) -> Result<ClientConfig> {
    let mut config = client_config(Mode::VerifyFull, Some(roots), None)?;
    config.alpn_protocols.clear();
    Ok(config)
}

fn client_config(
    mode: Mode,
    roots: Option<Vec<CertificateDer<'static>>>,
    identity: Option<(PathBuf, PathBuf)>,
) -> Result<ClientConfig> {
    let provider = aws_lc_rs::default_provider();
    let (mut anchors, checks_name) = (RootCertStore::empty(), mode == Mode::VerifyFull);
    anchors.add_parsable_certificates(roots.iter().flatten().cloned());
    let algorithms = provider.signature_verification_algorithms;
    let verifier = CertificateVerifier { roots, anchors, checks_name, algorithms };
    let builder = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match identity {
        None => builder.with_no_client_auth(),
        Some((certificate, key)) => {
            let key = PrivateKeyDer::from_pem_file(&key).with_context(|| {
                format!("can't read sslkey {} as an unencrypted PEM key", key.display())
            })?;
            builder
                .with_client_auth_cert(certificates("sslcert", &certificate)?, key)
                .context("can't use sslcert with sslkey")?
        }
    };
    // Postgres requires this ALPN name when `sslnegotiation` is `direct`.
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok(config)
}
