//! Telling a refusal of the sending account from a refusal of one mail. Servers report many of the
//! former only once they have the recipient or the whole mail.

/// The service is closing, or wants a login, a better one or TLS.
const CODES: [u16; 6] = [421, 432, 530, 534, 535, 538];

/// Gmail's daily cap, a bad login, and Microsoft 365's refusals of a sender, a licence or a tenant.
const ENHANCED_CODES: [&str; 13] = [
    "5.4.5", "5.7.8", "5.1.7", "5.1.8", "5.1.90", "5.2.252", "5.2.253", "5.7.57", "5.7.60",
    "5.7.139", "5.7.233", "5.7.705", "5.7.708",
];

/// Each has a space, so that none can be part of an address that the reply repeats.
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
    "address is not verified",
];

pub fn is_about_account(code: u16, words: &str) -> bool {
    let words = words.to_lowercase();
    let enhanced = words.split_whitespace().next().unwrap_or_default();
    CODES.contains(&code)
        || ENHANCED_CODES.contains(&enhanced)
        || PHRASES.iter().any(|phrase| words.contains(phrase))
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
            (550, "5.1.1 <5.4.5@example.com>: Recipient address rejected", false),
            (552, "5.2.2 The account that you tried to reach is over quota", false),
            (451, "4.7.1 Greylisted", false),
        ] {
            assert_eq!(is_about_account(code, words), expected, "{code} {words}");
        }
    }
}
