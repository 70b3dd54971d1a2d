//! Encrypts the stored secrets that must be read back, such as share link tokens and queued emails.
//!
//! The stored form is `0x01 | key fingerprint (8) | nonce (12) | ciphertext | tag (16)`, by
//! AES-256-GCM with the first nine bytes as associated data. Existing databases rely on this form.

use anyhow::{Context, Result, anyhow};
use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::Binary;

use super::newtype::stored_as;
use super::secret::Secret;

const VERSION: u8 = 1;
const HEADER_LEN: usize = 9;

#[derive(Clone, Debug, PartialEq, AsExpression, FromSqlRow)]
#[diesel(sql_type = Binary)]
pub struct Sealed(Vec<u8>);

stored_as!(Sealed(Vec<u8>) as Binary);

impl Sealed {
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

/// The encryption keys for stored secrets: the current one, and older ones kept only to decrypt.
pub struct Keyring {
    current: SealingKey,
    old: Vec<SealingKey>,
}

struct SealingKey {
    header: Vec<u8>,
    cipher: RandomizedNonceKey,
}

impl SealingKey {
    fn new(bytes: &[u8; 32]) -> Result<Self> {
        let tag =
            hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, bytes), b"genie-access key fingerprint");
        let header = [VERSION].iter().chain(tag.as_ref()).take(HEADER_LEN).copied().collect();
        Ok(Self { header, cipher: RandomizedNonceKey::new(&AES_256_GCM, bytes)? })
    }
}

impl Keyring {
    pub fn new(current: &[u8; 32], old: &[[u8; 32]]) -> Result<Self> {
        let old = old.iter().map(SealingKey::new).collect::<Result<_>>()?;
        Ok(Self { current: SealingKey::new(current)?, old })
    }

    /// Returns the non-secret prefix that marks a ciphertext as made by the current encryption key.
    pub fn fingerprint(&self) -> &[u8] {
        &self.current.header
    }

    pub fn has(&self, fingerprint: &[u8]) -> bool {
        self.find(fingerprint).is_some()
    }

    pub fn has_key_of(&self, sealed: &Sealed) -> bool {
        sealed.0.get(..HEADER_LEN).is_some_and(|header| self.has(header))
    }

    pub fn seal(&self, plain: impl AsRef<[u8]>) -> Result<Sealed> {
        let SealingKey { header, cipher } = &self.current;
        let mut body = plain.as_ref().to_vec();
        let nonce = cipher.seal_in_place_append_tag(Aad::from(header), &mut body)?;
        Ok(Sealed([header.as_slice(), nonce.as_ref(), &body].concat()))
    }

    pub fn open(&self, sealed: &Sealed) -> Result<Vec<u8>> {
        let damaged = || anyhow!("an encrypted value is damaged");
        let (header, rest) = sealed.0.split_at_checked(HEADER_LEN).ok_or_else(damaged)?;
        let (nonce, body) = rest.split_first_chunk::<NONCE_LEN>().ok_or_else(damaged)?;
        let key = self.find(header).context("a value was encrypted with a key that is in neither GENIE_SECRET_KEY nor GENIE_OLD_SECRET_KEYS")?;
        let mut body = body.to_vec();
        let plain = key.cipher.open_in_place(Nonce::from(nonce), Aad::from(header), &mut body);
        let length = plain.map_err(|_| damaged())?.len();
        body.truncate(length);
        Ok(body)
    }

    pub fn open_secret(&self, sealed: &Sealed) -> Result<Secret> {
        Ok(String::from_utf8(self.open(sealed)?)?.into())
    }

    fn find(&self, header: &[u8]) -> Option<&SealingKey> {
        [&self.current].into_iter().chain(&self.old).find(|key| key.header == header)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_released_format_still_opens() {
        let stored = "0151b2889ee5bde52dd5e5216883f955be08d963b52c6a2d83ae976831014f491f824eb0f415b276270437";
        let sealed = Sealed(hex::decode(stored).unwrap());
        assert_eq!(Keyring::new(&[1; 32], &[]).unwrap().open(&sealed).unwrap(), b"sesame");
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn an_old_key_still_opens_and_a_strange_one_does_not(plain: Vec<u8>) {
            let sealed = Keyring::new(&[1; 32], &[]).unwrap().seal(&plain).unwrap();
            prop_assert_eq!(Keyring::new(&[2; 32], &[[1; 32]]).unwrap().open(&sealed).unwrap(), plain);
            prop_assert!(Keyring::new(&[2; 32], &[]).unwrap().open(&sealed).is_err());
        }

        #[test]
        fn any_changed_or_missing_byte_is_noticed(plain: Vec<u8>, at: prop::sample::Index) {
            let keyring = Keyring::new(&[1; 32], &[]).unwrap();
            let mut sealed = keyring.seal(&plain).unwrap();
            let at = at.index(sealed.0.len());
            prop_assert!(keyring.open(&Sealed(sealed.0[..at].to_vec())).is_err());
            sealed.0[at] ^= 1;
            prop_assert!(keyring.open(&sealed).is_err());
        }
    }
}
