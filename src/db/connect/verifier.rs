//! Checking a server's certificate as far as `sslmode` asks. rustls's own verifier has one level.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use webpki::{RawPublicKeyEntity, anchor_from_trusted_cert, spki_for_anchor};

#[derive(Debug)]
pub enum Checks {
    Nothing,
    Issuer(Vec<CertificateDer<'static>>),
    IssuerAndName(Vec<CertificateDer<'static>>),
}

impl Checks {
    fn roots(&self) -> &[CertificateDer<'static>] {
        match self {
            Self::Nothing => &[],
            Self::Issuer(roots) | Self::IssuerAndName(roots) => roots,
        }
    }
}

#[derive(Debug)]
pub struct Verifier {
    checks: Checks,
    anchors: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub fn new(checks: Checks, algorithms: WebPkiSupportedAlgorithms) -> Self {
        let mut anchors = RootCertStore::empty();
        anchors.add_parsable_certificates(checks.roots().iter().cloned());
        Self { checks, anchors, algorithms }
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if matches!(self.checks, Checks::Nothing) {
            return Ok(ServerCertVerified::assertion());
        }
        let parsed = ParsedCertificate::try_from(certificate)?;
        let is_a_root = || self.checks.roots().iter().any(|root| root == certificate);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &self.anchors,
            intermediates,
            now,
            self.algorithms.all,
        ) {
            // OpenSSL marks a self-signed certificate as an authority, which rustls won't accept
            // from a server even when it is the very one trusted. Expiry is a different error.
            Err(Error::InvalidCertificate(CertificateError::Other(_))) if is_a_root() => {}
            verdict => verdict?,
        }
        if matches!(self.checks, Checks::IssuerAndName(_)) {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    // Checked in every mode: channel binding relies on the server holding its certificate's key.
    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        let key = RawPublicKeyEntity::try_from(&key).map_err(|_| CertificateError::BadEncoding)?;
        // In TLS 1.2 a scheme doesn't name the curve, so it stands for several algorithms.
        (self.algorithms.mapping.iter())
            .filter(|(scheme, _)| *scheme == signature.scheme)
            .flat_map(|(_, algorithms)| algorithms.iter())
            .find_map(|algorithm| {
                key.verify_signature(*algorithm, message, signature.signature()).ok()
            })
            .map(|()| HandshakeSignatureValid::assertion())
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// Only webpki's reader of roots takes X.509 version 1. Reading a key with it trusts nothing.
fn public_key(certificate: &CertificateDer) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    let read = anchor_from_trusted_cert(certificate).map_err(|_| CertificateError::BadEncoding)?;
    Ok(spki_for_anchor(&read))
}
