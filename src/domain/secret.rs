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
const TOKEN_LENGTH: usize = 64;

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
    text.len() == TOKEN_LENGTH
        && text.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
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

    /// Hashes the secret. The case of 64 hex digits is ignored, because our pages lower-case such a
    /// token to repair a link that mail software has altered, and an imported one may be upper case.
    pub fn digest(&self) -> Digest {
        let Self(text) = self;
        match text.len() == TOKEN_LENGTH && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            true => Digest::of(text.to_ascii_lowercase()),
            false => Digest::of(text),
        }
    }
}

/// A share link's token that another service made. It has the length of ours, so it is too long to
/// guess, and only characters of hex or of either kind of Base64, so our pages can find it in a URL.
#[derive(Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct ImportedToken(Secret);

described_as!(ImportedToken, { "type": "string", "pattern": "^[A-Za-z0-9_+/-]{64}$" });

impl ImportedToken {
    pub fn secret(&self) -> &Secret {
        &self.0
    }
}

impl TryFrom<String> for ImportedToken {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_+/".contains(&byte);
        match text.len() == TOKEN_LENGTH && text.bytes().all(is_allowed) {
            true => Ok(Self(text.into())),
            false => {
                Err("must be 64 characters, each a letter (a to z), a digit or one of - _ + /")
            }
        }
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn case_matters_in_an_imported_token_unless_it_is_hex(
            token in "[0-9a-f]{63}[a-f]|[0-9a-z_+/-]{63}[g-z]"
        ) {
            let digest = |text: String| ImportedToken::try_from(text).unwrap().secret().digest();
            prop_assert_eq!(digest(token.clone()), Digest::of(&token));
            prop_assert_eq!(digest(token.to_uppercase()) == Digest::of(&token), is_generated(&token));
        }

        #[test]
        fn a_token_of_another_length_or_alphabet_is_not_imported(
            token in "[a-z]{0,63}|[a-z]{65,70}|[a-z]{63}[ %&#=.?é]|[a-z]{62}é"
        ) {
            prop_assert!(ImportedToken::try_from(token).is_err());
        }
    }
}
