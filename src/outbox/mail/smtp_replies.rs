//! Decides whether an SMTP error is about our sending account or about one mail. SMTP servers
//! report many account problems only once they have the recipient or the whole mail.

use std::time::Duration;

use crate::outbox::attempt::Retry;

/// These reply codes mean that the SMTP server is closing, or requires TLS or a different login.
const CODES: [u16; 6] = [421, 432, 530, 534, 535, 538];

/// These SMTP status codes blame our account: a daily limit, a bad login or a blocked sender.
const ENHANCED_CODES: [&str; 13] = [
    "5.4.5", "5.7.8", "5.1.7", "5.1.8", "5.1.90", "5.2.252", "5.2.253", "5.7.57", "5.7.60",
    "5.7.139", "5.7.233", "5.7.705", "5.7.708",
];

/// These phrases in an SMTP reply mean a problem with our account at the mail server. Each has a
/// space, so that it can't match inside an email address that the reply quotes.
const PHRASES: [&str; 11] = [
    "sender address rejected",
    "helo command rejected",
    "client host rejected",
    "relay access denied",
    "relaying denied",
    "relay limit",
    "sending limit",
    "sending quota",
    "message quota",
    "sending rate",
    UNVERIFIED,
];

/// Amazon SES refuses an unverified sender or recipient with this phrase, followed by the address.
const UNVERIFIED: &str = "address is not verified";

pub fn classify(code: u16, words: &str, sender: &str, recipient: &str) -> Retry {
    let words = words.to_lowercase();
    let enhanced = words.split_whitespace().next().unwrap_or_default();
    let is_unverified = |address: &str| {
        let mut listed = words.split([' ', ',', '<', '>']).map(|word| word.trim_end_matches('.'));
        words.contains(UNVERIFIED) && listed.any(|word| word.eq_ignore_ascii_case(address))
    };
    if is_unverified(sender) {
        Retry::Account
    } else if is_unverified(recipient) {
        Retry::Never
    } else if CODES.contains(&code)
        || ENHANCED_CODES.contains(&enhanced)
        || PHRASES.iter().any(|phrase| words.contains(phrase))
    {
        Retry::AccountOrMail
    } else if code >= 500 {
        Retry::Never
    } else {
        Retry::After(Duration::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_of_the_account_is_told_from_one_of_the_recipient() {
        for (code, words, expected) in [
            (550, "5.4.5 Daily user sending limit exceeded", true),
            (554, "5.2.252 SendAsDenied", true),
            (553, "5.7.1 <genie@example.com>: Sender address rejected: not owned by user", true),
            (454, "Throttling failure: Daily message quota exceeded", true),
            (530, "5.7.0 Authentication Required", true),
            (554, "Message rejected: Email address is not verified.", true),
            (550, "5.1.1 <5.4.5@example.com>: Recipient address rejected", false),
            (552, "5.2.2 The account that you tried to reach is over quota", false),
            (451, "4.7.1 Greylisted", false),
        ] {
            let retry = classify(code, words, "genie@example.com", "ada@example.com");
            assert_eq!(matches!(retry, Retry::AccountOrMail), expected, "{code} {words}");
        }
    }
}
