//! Dates as people and spreadsheets write them, where that has only one meaning.

const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];
const WEEKDAYS: [&str; 7] =
    ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
const SEPARATORS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '/', '.', '-', ','];

/// Rewrites the date that begins upper-case `text` as `2031-03-14`, and keeps any time after it.
/// The year must come first, or the month be a word: `04/03/2031` is two different days.
pub fn with_iso_date(text: &str) -> Option<String> {
    let mut rest = text;
    let mut word = || {
        let start = rest.trim_start_matches(SEPARATORS);
        let (word, after) = start.split_at(start.find(SEPARATORS).unwrap_or(start.len()));
        rest = after;
        word
    };
    let first = Some(word())
        .filter(|first| number_in(&WEEKDAYS, first).is_none())
        .unwrap_or_else(&mut word);
    let (second, third) = (word(), word());
    let (year, month, day) = match (number_in(&MONTHS, first), number_in(&MONTHS, second)) {
        (Some(month), _) => (third, month, second),
        (_, Some(month)) if first.len() == 4 && digits(first).is_some() => (first, month, third),
        (_, Some(month)) => (third, month, first),
        _ => (first, digits(second)?, third),
    };
    let day = ["ST", "ND", "RD", "TH"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
    let date =
        format!("{}-{month:02}-{:02}", digits(year).filter(|_| year.len() == 4)?, digits(day)?);
    let time = rest.trim_start_matches([' ', ',']);
    let time = time.strip_prefix("AT ").unwrap_or(time);
    // Spreadsheets write nine o'clock as `9:00`.
    let padding = if time.find(':') == Some(1) { "0" } else { "" };
    Some(if time.is_empty() { date } else { format!("{date} {padding}{time}") })
}

/// The number of the name that `word` is, or abbreviates with three letters or more.
fn number_in(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word)).map(|index| index + 1)
}

fn digits(word: &str) -> Option<usize> {
    word.parse().ok().filter(|_| word.bytes().all(|byte| byte.is_ascii_digit()))
}
