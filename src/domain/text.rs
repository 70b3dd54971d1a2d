//! Decodes and cleans up text from clients, and defines text types with a maximum length.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8};
use serde::{Deserialize, Serialize};

use super::newtype::described_as;

pub type ShortText = Text<200>;
pub type Message = Text<2000>;

/// Decodes bytes by their byte-order mark, or as UTF-8 without one. Invalid bytes give `None`.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    encoding.decode_without_bom_handling_and_without_replacement(bytes.get(mark..)?)
}

pub fn percent_decode(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// Undoes up to three layers of percent-encoding, as a proxy or mail filter may add or remove one.
pub fn percent_decode_nested(text: &str) -> String {
    (0..3).fold(text.to_owned(), |text, _| percent_decode(&text))
}

/// Trims white space, and the byte-order marks and zero-width spaces that come with copied text.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

/// Whether a character is white space or an invisible formatting mark, such as a zero-width joiner.
pub fn is_invisible(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}')
}

/// Text of at most `MAX` characters. NUL characters are refused, as Postgres can't store them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Text<const MAX: usize>(String);

impl<const MAX: usize> Text<MAX> {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl<const MAX: usize> fmt::Display for Text<MAX> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<const MAX: usize> TryFrom<String> for Text<MAX> {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text.contains('\0') {
            Err("must not contain a NUL character".into())
        } else if text.chars().count() > MAX {
            Err(format!("must be at most {MAX} characters long"))
        } else {
            Ok(Self(text))
        }
    }
}

described_as!(Text<const MAX: usize>, format!("Text{MAX}"), { "type": "string", "maxLength": MAX });
