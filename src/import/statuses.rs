//! Recognizes spreadsheet columns, such as "RSVP", that show who may not want an invitation.

use super::headings::words_of;

/// A column heading with one of these words marks a column of statuses, such as "declined".
const STATUS: &str = "status state approval rsvp response subscription";
const UNWANTED: &str = "declined waitlist waitlisted waiting pending rejected denied cancelled \
    canceled refunded unsubscribed nonsubscribed cleaned bounced complained spam blocked banned \
    suspended deactivated disabled inactive archived deleted removed terminated not no never";
/// A column heading with one of these words marks an opt-in column, where "no" means don't invite.
const WANTED_IF: &str =
    "subscribed consent accepts optin attending approved active going marketing newsletter";
/// A column heading with one of these words marks an opt-out column, such as "Unsubscribed".
const UNWANTED_IF: &str = "unsubscribed unsubscribe unsub optout bounced suppressed blocked \
    blocklisted blacklisted deactivated suspended cancelled canceled declined";
const UNWANTED_PHRASES: [&str; 5] =
    ["opt out", "opted out", "do not", "clean time", "email disabled"];
const NO: &str = "no n false 0 nein non";

#[derive(Clone, Copy)]
pub enum StatusColumn {
    Named,
    WantedIfSet,
    UnwantedIfSet,
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

impl StatusColumn {
    pub fn of(heading: &str) -> Option<Self> {
        let words = words_of(heading);
        let has = |list| words.iter().any(|word| is_among(word, list));
        let phrase = words.join(" ");
        if has(STATUS) {
            Some(Self::Named)
        } else if has(UNWANTED_IF) || UNWANTED_PHRASES.iter().any(|it| phrase.contains(it)) {
            Some(Self::UnwantedIfSet)
        } else {
            (has(WANTED_IF) || phrase.contains("opt in")).then_some(Self::WantedIfSet)
        }
    }

    pub fn marks(self, cell: &str) -> bool {
        let says_unwanted =
            || cell.split(|it: char| !it.is_alphabetic()).any(|word| is_among(word, UNWANTED));
        match self {
            _ if cell.is_empty() => false,
            Self::Named => says_unwanted(),
            Self::WantedIfSet => is_among(cell, NO) || says_unwanted(),
            Self::UnwantedIfSet => !is_among(cell, NO),
        }
    }
}
