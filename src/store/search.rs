//! Case-insensitive search. Postgres folds only the letters that the database's locale knows, so
//! each letter's cases are spelled out in a regular expression instead.

use diesel::expression::AsExpression;
use unicode_normalization::UnicodeNormalization;

use super::prelude::*;

/// Each string lists all forms of one letter, where case conversion alone would miss some of them.
const RARE_FORMS: [&str; 3] = ["iIİ", "ßẞ", "σςΣ"];

/// Builds the SQL condition that `search` occurs, ignoring case, in `words` joined with spaces.
pub(super) fn mentions<Words: AsExpression<Array<Nullable<Text>>>>(
    words: Words,
    search: &str,
) -> matches_regex<array_to_string<Words, &'static str>, String> {
    matches_regex(array_to_string(words, " "), pattern(search))
}

pub(super) fn pattern(search: &str) -> String {
    let any_case = |letter: char| {
        let (upper, lower) = (letter.to_uppercase().to_string(), letter.to_lowercase().to_string());
        let mut cases = vec![letter.to_string(), lower, upper.to_lowercase(), upper];
        let rare = RARE_FORMS
            .iter()
            .filter(|forms| forms.contains(letter))
            .flat_map(|forms| forms.chars());
        let mut unusual: Vec<_> = rare.map(String::from).collect();
        // Some keyboards and files spell an accented letter as two characters.
        let decomposed: Vec<String> =
            cases.iter().chain(&unusual).map(|case| case.nfd().collect()).collect();
        unusual.extend(decomposed);
        cases.extend(unusual.iter().map(|form| form.chars().map(escape).collect()));
        cases.sort();
        cases.dedup();
        match letter.is_ascii_punctuation() {
            true => format!(r"\{letter}"),
            false => format!("(?:{})", cases.join("|")),
        }
    };
    search.nfc().map(any_case).collect()
}

/// Writes a character that isn't ASCII as a regular expression's escape, because a database that
/// isn't in UTF8 would refuse a pattern with a character that its encoding lacks.
fn escape(character: char) -> String {
    match character.is_ascii() {
        true => character.into(),
        false => format!(r"\U{:08x}", u32::from(character)),
    }
}
