//! The six-digit code that is mailed to a visitor to prove that they own an email address.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::email::Email;
use super::newtype::described_as;
use super::secret::{Digest, Secret, random_bytes};
use super::text::is_invisible;

pub const LASTS: Duration = Duration::from_secs(600);
pub const MOST_TRIES: i32 = 5;

#[derive(Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct EmailCode(String);

described_as!(EmailCode, { "type": "string", "pattern": "^[0-9]{6}$" });

impl EmailCode {
    pub fn generate() -> Self {
        let [a, b, c, d, e, f, g, h, ..] = random_bytes();
        Self(format!("{:06}", u64::from_le_bytes([a, b, c, d, e, f, g, h]) % 1_000_000))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn digest(&self, token: &Secret, email: &Email) -> Digest {
        Digest::of(format!("{} {} {}", token.expose(), email.as_str(), self.0))
    }
}

impl TryFrom<String> for EmailCode {
    type Error = &'static str;

    /// Parses an emailed verification code. It accepts any Unicode compatibility form of the digits,
    /// such as full-width ones, and ignores spaces and dashes. It also restores the leading zeros
    /// that are lost when a client sends the code as a JSON number.
    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_dash = |c| matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}' | 'ー');
        let digits: String = text.nfkc().filter(|c| !is_invisible(*c) && !is_dash(*c)).collect();
        let is_code = (1..=6).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
        is_code.then(|| Self(format!("{digits:0>6}"))).ok_or("must be the six digits from the mail")
    }
}
