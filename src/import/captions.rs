//! Recognizes a title or note in an imported file that mentions an email address, such as
//! `Class 7B - teacher: smith@example.com`. That address is seldom one of the people to invite.

use super::row::{Row, has_address};

/// Whether `row` has an email address only after a label, or among words in its only filled cell.
pub fn is_caption(row: &Row) -> bool {
    if !row.has_address() {
        return false;
    }
    let is_labelled = |(before, cell): (&str, &str)| {
        let lead = cell.split('@').next().unwrap_or_default();
        before.ends_with(':') || [": ", " - ", " – ", " — "].iter().any(|it| lead.contains(it))
    };
    let is_prose =
        |cell: &str| !cell.ends_with('>') && cell.split_whitespace().any(|it| !has_address(it));
    let with_previous = std::iter::once("").chain(row.filled()).zip(row.filled());
    with_previous.filter(|(_, cell)| has_address(cell)).all(is_labelled)
        || (row.filled().nth(1).is_none() && row.filled().all(is_prose))
}

/// Whether the rows that look like captions are exceptions among `rows`. If most rows look so, as
/// in a list of `Ada: ada@example.com` lines, that is just how the list is written.
pub fn are_exceptions(rows: &[Row]) -> bool {
    let captions = rows.iter().filter(|row| is_caption(row)).count();
    captions > 0 && captions * 2 <= rows.iter().filter(|row| row.has_address()).count()
}
