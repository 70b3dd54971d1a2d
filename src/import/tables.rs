//! Splits an imported spreadsheet into tables, by finding its header rows and the rows under each.

use super::headings::{Rank, is_heading, may_name_email, rank_of};
use super::row::{MAX_COLUMNS, Row, Sheet, has_address};

/// An imported spreadsheet's first header row is looked for only in this many rows at the top.
const MAX_TITLE_ROWS: usize = 20;

pub struct Table<'a> {
    pub sheet: Option<&'a str>,
    pub header: Option<&'a Row<'a>>,
    pub rows: &'a [Row<'a>],
}

/// Returns the rows above a sheet's first header, and its tables (just one if there is no header).
pub fn find<'a>(sheet: &'a Sheet<'a>) -> (&'a [Row<'a>], impl Iterator<Item = Table<'a>>) {
    let start = first_header(sheet.rows.get(..MAX_TITLE_ROWS).unwrap_or(&sheet.rows));
    let (above, rows) = sheet.rows.split_at_checked(start.unwrap_or(0)).unwrap_or_default();
    let first = start.and(rows.first());
    let groups = rows.chunk_by(move |before, row| !is_later_header(row, before, first));
    let tables = groups.enumerate().map(move |(index, rows)| {
        let sheet = sheet.name.as_deref();
        match rows.split_first() {
            Some((header, rows))
                if index > 0 || first.is_some() || is_later_header(header, header, None) =>
            {
                Table { sheet, header: Some(header), rows }
            }
            _ => Table { sheet, header: None, rows },
        }
    });
    (above, tables)
}

fn could_be_header(row: &Row) -> bool {
    !row.has_address() && row.width() <= MAX_COLUMNS
}

fn has_rank(row: &Row, wanted: impl Fn(Rank) -> bool) -> bool {
    row.filled().any(|cell| wanted(rank_of(cell)))
}

fn first_header(rows: &[Row]) -> Option<usize> {
    let first_address = rows.iter().position(Row::has_address).unwrap_or(rows.len());
    let score = |index: usize, row: &Row| {
        let headings = row.filled().filter(|cell| is_heading(cell)).count();
        let names_email = has_rank(row, |rank| rank <= Rank::Spare);
        let sureness = if index > first_address {
            // `row` is below an email address, so it can be the header only if the rows above are a
            // title, such as "Exported by a@b.io", and not a table with its own email heading.
            let is_title =
                |row: &Row| !could_be_header(row) || !has_rank(row, |it| it == Rank::Own);
            let is_under_title = || rows.iter().take(index).all(is_title);
            (names_email && row.filled().count() > 1 && headings > 1 && is_under_title())
                .then_some(4)?
        } else if names_email {
            4
        } else if rows.get(index + 1).is_some_and(|next| heads_several_addresses(row, next)) {
            3
        } else {
            let mentions_email = has_rank(row, |rank| rank <= Rank::SomeEmail);
            (mentions_email || headings * 2 > row.filled().count()).then_some(2)?
        };
        Some(headings * 4 + sureness)
    };
    let candidates = rows.iter().enumerate().filter(|(_, row)| could_be_header(row));
    let scored = candidates.filter_map(|(index, row)| Some((index, score(index, row)?)));
    scored.rev().max_by_key(|(_, score)| *score).map(|(index, _)| index)
}

/// Whether `row` is plain words and `next` has several email addresses, making `row` a header.
fn heads_several_addresses(row: &Row, next: &Row) -> bool {
    next.width() == row.width()
        && next.cells().filter(|cell| has_address(cell)).count() > 1
        && row.cells().all(|cell| !cell.is_empty() && !cell.contains(['.', '<']))
}

fn is_later_header(row: &Row, before: &Row, first: Option<&Row>) -> bool {
    if !could_be_header(row) {
        return false;
    }
    if first.is_some_and(|first| first.joined_cells == row.joined_cells) {
        return true;
    }
    let names_email = |cell: &str| may_name_email(cell) && rank_of(cell) == Rank::Own;
    if !row.filled().any(names_email) {
        let follows_gap = row.number > before.number.saturating_add(1);
        return follows_gap && row.filled().count() > 1 && row.filled().all(is_heading);
    }
    // A data row can have an "Email" cell too, as a contact preference, so a header needs more
    // signs.
    let stands_apart = row.number > before.number.saturating_add(1) || before.filled().count() == 1;
    let is_other_shape = first.is_some_and(|first| first.width() != row.width());
    row.filled().all(is_heading)
        || row.filled().filter(|cell| is_heading(cell)).count() > 2
        || ((stands_apart || is_other_shape) && row.filled().count() >= row.width().min(3))
}
