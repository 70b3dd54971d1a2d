//! Recognizes a title or note in an imported file that mentions an email address, such as
//! `Class 7B - teacher: smith@example.com`. That address is seldom one of the people to invite.

use super::row::{Row, has_address};

/// The ways in which words can stand beside the email address in an imported row that may be a
/// caption, which is a title or note rather than a person to invite.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// The row's only filled cell has an address among other words: `Class 7B (a@example.com)`.
    Prose,
    /// The address follows a label: `Teacher: a@example.com`.
    Label,
    /// The address follows more than one label: `Class 7B - teacher: a@example.com`.
    Labels,
}

/// Returns how words stand beside the email address in `row` if the row may be a caption (a title
/// or note that mentions an address), or `None` for an ordinary row.
pub fn style(row: &Row) -> Option<Style> {
    if !row.has_address() {
        return None;
    }
    let labels = |(before, cell): (&str, &str)| {
        let lead = cell.split('@').next().unwrap_or_default();
        let inside = [": ", " - ", " – ", " — "].iter().filter(|it| lead.contains(*it)).count();
        inside + usize::from(before.ends_with(':'))
    };
    let is_prose =
        |cell: &str| !cell.ends_with('>') && cell.split_whitespace().any(|it| !has_address(it));
    let with_previous = std::iter::once("").chain(row.filled()).zip(row.filled());
    match with_previous.filter(|(_, cell)| has_address(cell)).map(labels).min()? {
        0 => (row.filled().nth(1).is_none() && row.filled().all(is_prose)).then_some(Style::Prose),
        1 => Some(Style::Label),
        _ => Some(Style::Labels),
    }
}

/// Returns the styles that mark a row as a title or note: those used by at most half of the `rows`
/// that have an email address. A style that most rows share, as in a list of `Ada: ada@example.com`
/// lines, is just how the list is written.
pub fn exceptional_styles(rows: &[Row]) -> Vec<Style> {
    let addressed = rows.iter().filter(|row| row.has_address()).count();
    let used: Vec<_> = rows.iter().filter_map(style).collect();
    let is_rare = |style: &Style| {
        (1..=addressed / 2).contains(&used.iter().filter(|it| *it == style).count())
    };
    [Style::Prose, Style::Label, Style::Labels].into_iter().filter(is_rare).collect()
}
