//! Email addresses, in the one spelling that is stored and compared.

use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::Text;
use serde::{Deserialize, Serialize};

use super::newtype::{described_as, stored_as};
use super::text::trim;

/// The longest address that SMTP can carry.
const MAX_BYTES: usize = 254;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, AsExpression, FromSqlRow)]
#[serde(try_from = "String")]
#[diesel(sql_type = Text)]
pub struct Email(String);

stored_as!(Email(String) as Text);
described_as!(Email, { "type": "string", "format": "idn-email", "maxLength": MAX_BYTES });

impl Email {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let mut address = String::new();
        for letter in trim(text).chars() {
            // The Kelvin sign lowercases to `k`, which would turn one person's address into
            // another's.
            if letter.is_ascii() || !letter.to_lowercase().any(|lower| lower.is_ascii()) {
                address.extend(letter.to_lowercase());
            } else {
                address.push(letter);
            }
        }
        let plain = !address.contains(|c: char| is_unseen(c) || "\"[]<>,;".contains(c));
        let routable =
            address.parse::<lettre::Address>().is_ok_and(|parsed| is_domain(parsed.domain()));
        if plain && routable && address.len() <= MAX_BYTES {
            Ok(Self(address))
        } else {
            Err("must be one email address, such as ada@example.com")
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// These would let two addresses look the same, or make one read backwards.
fn is_unseen(c: char) -> bool {
    let formats = matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}');
    formats || c.is_whitespace() || c.is_control()
}

/// Only a name that DNS reads as it is written, so that mail goes where the address seems to say.
fn is_domain(domain: &str) -> bool {
    domain.contains('.')
        && domain.chars().all(|c| !c.is_ascii() || c.is_ascii_alphanumeric() || "-._".contains(c))
        && (domain.is_ascii() || url::quirks::domain_to_unicode(domain) == domain)
}

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_a_single_plain_address_is_accepted() {
        for bad in [
            "",
            "ada",
            "ada@",
            "@a.io",
            "ada@host",
            "a@b.io,c@d.io",
            "a@b.io\nBcc: c@d.io",
            "Ada <a@b.io>",
            "a@[127.0.0.1]",
            "\u{202e}a@b.io",
            "a\u{200b}a@b.io",
            "a@b.io/x",
            "a@ex%61mple.com",
            "a@\u{ff45}xample.com",
        ] {
            assert!(Email::parse(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_lookalike_letter_does_not_become_someone_elses_address() {
        assert_ne!(Email::parse("\u{212a}im@example.com"), Email::parse("kim@example.com"));
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn case_and_surrounding_space_do_not_matter(address in "[a-zäé0-9+_]{1,12}@[a-z]{1,9}\\.[a-z]{2,5}") {
            let shouted = format!("\u{feff} {}\r\n", address.to_uppercase());
            prop_assert_eq!(Email::parse(&shouted).unwrap().0, address);
        }

        #[test]
        fn what_is_accepted_parses_to_itself(text in "\\PC{0,8}@\\PC{0,8}\\.com") {
            if let Ok(email) = Email::parse(&text) {
                prop_assert_eq!(Email::parse(email.as_str()), Ok(email));
            }
        }
    }
}
