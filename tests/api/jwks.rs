//! Tests JWTs that are signed with an issuer's private key, and verified against its published
//! JWKS.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::jwts::{claims, sign};
use crate::support::*;

struct Signer {
    kid: &'static str,
    algorithm: Algorithm,
    key: EncodingKey,
}

impl Signer {
    fn elliptic(kid: &'static str) -> Self {
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        Self {
            kid,
            algorithm: Algorithm::ES256,
            key: EncodingKey::from_ec_der(pair.to_pkcs8v1().unwrap().as_ref()),
        }
    }

    fn rsa(kid: &'static str) -> Self {
        // The signer needs the key as PKCS #1, which is the PKCS #8 encoding without its 26-byte
        // header.
        let pkcs8 = KeyPair::generate(KeySize::Rsa2048).unwrap().as_der().unwrap();
        Self {
            kid,
            algorithm: Algorithm::RS256,
            key: EncodingKey::from_rsa_der(&pkcs8.as_ref()[26..]),
        }
    }

    fn public(&self) -> Value {
        let mut jwk = json!(Jwk::from_encoding_key(&self.key, self.algorithm).unwrap());
        jwk["kid"] = json!(self.kid);
        jwk
    }

    fn call(&self, app: &App) -> Reply {
        let mut header = Header::new(self.algorithm);
        header.kid = Some(self.kid.into());
        let token =
            jsonwebtoken::encode(&header, &claims(&new_id(), json!({})), &self.key).unwrap();
        app.visitor().bearer(&token).call("me", json!({}))
    }
}

fn key_set(keys: &[Value]) -> Canned {
    Canned::json(200, json!({"keys": keys}))
}

fn start(issuer: &StandIn) -> App {
    App::start_with(&[("GENIE_JWKS_URL", &issuer.url), ("GENIE_VISITOR_RATE_LIMIT", "0")])
}

#[test]
fn es256_and_rs256_are_verified_from_one_fetch() {
    let (elliptic, rsa) = (Signer::elliptic("e"), Signer::rsa("r"));
    let issuer =
        StandIn::answering(key_set(&[json!({"kty": "future"}), elliptic.public(), rsa.public()]));
    let app = start(&issuer);

    race(6, |lane| [&elliptic, &rsa][lane % 2].call(&app).ok());

    assert_eq!(issuer.received().len(), 1);
}

#[test]
fn the_algorithm_is_tied_to_the_key() {
    let (rsa, secret) = (Signer::rsa("r"), "c2VjcmV0c2VjcmV0c2VjcmV0c2VjcmV0c2VjcmV0c2VjcmV0");
    let issuer = StandIn::answering(key_set(&[
        rsa.public(),
        json!({"kty": "oct", "k": secret, "alg": "HS256"}),
    ]));
    let app = start(&issuer);

    Signer::elliptic("r").call(&app).fails("INVALID_TOKEN");
    Signer::rsa("r").call(&app).fails("INVALID_TOKEN");
    Signer { kid: "r", algorithm: Algorithm::RS512, key: rsa.key.clone() }
        .call(&app)
        .fails("INVALID_TOKEN");
    for published in [rsa.public().to_string(), "secret".repeat(6)] {
        let token = sign(Algorithm::HS256, &published, &claims(&new_id(), json!({})));
        app.visitor().bearer(&token).call("me", json!({})).fails("INVALID_TOKEN");
    }
}

#[test]
fn a_new_key_is_picked_up_by_one_fetch_however_often_it_is_asked_for() {
    let (old, new) = (Signer::elliptic("old"), Signer::elliptic("new"));
    let issuer = StandIn::answering(key_set(&[old.public()]));
    let app = start(&issuer);
    old.call(&app).ok();

    issuer.now_answer(key_set(&[new.public()]));

    eventually("the new key to work", || (new.call(&app).status == 200).then_some(()));
    assert_eq!(issuer.received().len(), 2);
    old.call(&app).fails("INVALID_TOKEN");
}

#[test]
fn cached_keys_outlast_an_outage_of_the_issuer() {
    let (known, unknown) = (Signer::elliptic("known"), Signer::elliptic("unknown"));
    let issuer = StandIn::answering(key_set(&[known.public()]));
    let app = start(&issuer);
    known.call(&app).ok();

    issuer.now_answer(Canned::json(503, json!({})));
    eventually("a failed fetch", || {
        unknown.call(&app).fails("INVALID_TOKEN");
        (issuer.received().len() == 2).then_some(())
    });

    known.call(&app).ok();
}

#[test]
fn with_no_keys_yet_an_outage_is_an_error_to_retry_and_not_a_bad_token() {
    let issuer = StandIn::answering(Canned::json(503, json!({})));

    Signer::elliptic("e").call(&start(&issuer)).fails("INTERNAL_ERROR");
}

#[test]
fn an_address_that_gives_no_key_is_logged_with_its_remedy() {
    for (answer, remedy) in [
        (key_set(&[]), "GENIE_JWT_SECRET"),
        (Canned::json(200, json!({"issuer": "https://id.example.com"})), "`jwks_uri`"),
    ] {
        let issuer = StandIn::answering(answer);
        let app = start(&issuer);

        assert_ne!(Signer::elliptic("e").call(&app).status, 200);

        eventually("the warning", || app.server.logs().contains(remedy).then_some(()));
    }
}
