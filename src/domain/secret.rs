//! Secrets (share link tokens, visitors' access tokens and API keys) and their hashes. Secrets and
//! hashes have separate types so that they can't be confused, and `Debug` prints neither.

use std::fmt;

use aws_lc_rs::digest::{SHA256, digest};
use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::Binary;
use serde::{Deserialize, Serialize};

use super::newtype::{described_as, stored_as};

pub const API_KEY_PREFIX: &str = "hg_live_";
pub const SESSION_PREFIX: &str = "hg_session_";

#[allow(clippy::expect_used, reason = "without randomness nothing here is safe to continue")]
pub fn random_bytes() -> [u8; 32] {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).expect("the operating system gives random bytes");
    bytes
}

pub fn random_hex() -> String {
    hex::encode(random_bytes())
}

/// Whether `text` looks like a secret that this service generated: 64 lower-case hex digits.
pub fn is_generated(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Secret(String);

described_as!(Secret, { "type": "string" });

impl Secret {
    pub fn generate() -> Self {
        Self(random_hex())
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Returns the secret's first characters, which tell secrets apart without revealing them.
    pub fn start(&self, length: usize) -> String {
        self.0.chars().take(length).collect()
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(…)")
    }
}

/// A secret's SHA-256 hash. No salt or slow hash is needed, as our tokens hold 256 random bits.
#[derive(Clone, PartialEq, Eq, Hash, AsExpression, FromSqlRow)]
#[diesel(sql_type = Binary)]
pub struct Digest(Vec<u8>);

stored_as!(Digest(Vec<u8>) as Binary);

impl Digest {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(digest(&SHA256, bytes.as_ref()).as_ref().to_vec())
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Digest(…)")
    }
}
