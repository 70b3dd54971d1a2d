//! Recognizes the header rows of an imported spreadsheet, by comparing each candidate with the rows
//! beneath it. A title row may contain the word "email" too, but its cells don't stand above the
//! columns of email addresses.

use super::captions;
use super::headings::{Rank, is_heading, may_name_email, names_email, rank_of};
use super::row::{MAX_COLUMNS, Row, has_address};

/// An imported spreadsheet's first header row is looked for only in this many rows at the top.
const MAX_TITLE_ROWS: usize = 20;
/// A possible header row is compared with at most this many rows beneath it.
const SAMPLE_ROWS: usize = 50;
/// To tell whether a row is the header of another table in the same sheet, this many rows beneath
/// it are searched for an email address.
const LOOKAHEAD_ROWS: usize = 3;

/// How well a row would serve as the header of the rows beneath it. A greater value is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// How many columns of email addresses have a non-empty cell in the candidate header row.
    headed_address_columns: usize,
    heads_most_columns: bool,
    /// The evidence that the row is a header: the number of its cells that are common column
    /// headings, such as "Name", plus `email_headings`.
    signs: usize,
    /// How many of the row's cells read like "Email" and stand above a column of email addresses.
    email_headings: usize,
    /// How many of the row's cells above a column of email addresses read like "Email", or like
    /// another common column heading such as "Name".
    known_address_headings: usize,
}

impl Fit {
    fn of(row: &Row, beneath: &[&Row]) -> Self {
        let (mut is_filled, mut is_addressed) = ([false; MAX_COLUMNS], [false; MAX_COLUMNS]);
        for row in beneath {
            for ((cell, filled), addressed) in
                row.cells().zip(&mut is_filled).zip(&mut is_addressed)
            {
                *filled |= !cell.is_empty();
                *addressed |= has_address(cell);
            }
        }
        let above = |columns: [bool; MAX_COLUMNS]| {
            row.cells().zip(columns).filter(|(cell, is_used)| *is_used && !cell.is_empty())
        };
        let email_headings = above(is_addressed).filter(|(cell, _)| names_email(cell)).count();
        let columns = is_filled.iter().filter(|it| **it).count();
        Self {
            headed_address_columns: above(is_addressed).count(),
            heads_most_columns: above(is_filled).count() * 2 > columns,
            signs: known_headings(row) + email_headings,
            email_headings,
            known_address_headings: above(is_addressed)
                .filter(|(cell, _)| names_email(cell) || is_heading(cell))
                .count(),
        }
    }

    /// Whether the row scored by `self` may be only a title, above a real header scored by `lower`.
    /// That is so if both rows cover the columns equally well, there are several columns of email
    /// addresses, and the upper row's cell above one of them is not a recognized heading.
    fn may_be_title_of(self, lower: Self) -> bool {
        let shape = |fit: Self| (fit.headed_address_columns, fit.heads_most_columns);
        shape(self) == shape(lower)
            && self.headed_address_columns > self.known_address_headings.max(1)
    }
}

/// Returns the index of a sheet's first header row, if it has one near the top.
pub fn first(rows: &[Row]) -> Option<usize> {
    let mut best: Option<(Fit, usize, &Row)> = None;
    let (mut is_under_caption, mut is_under_data) = (false, false);
    for (index, row) in rows.iter().enumerate().take(MAX_TITLE_ROWS) {
        if captions::style(row).is_some() {
            is_under_caption = true;
        } else if row.has_address() {
            if best.is_some_and(|(_, _, header)| heads(header, row)) {
                break;
            }
            is_under_data = true;
        } else {
            let beneath = sample(rows.get(index + 1..).unwrap_or_default());
            let (fit, is_lone) = (Fit::of(row, &beneath), row.filled().count() == 1);
            // Email addresses above the header row are not imported, so a row that comes after an
            // address needs stronger evidence to count as the header.
            let is_header = if is_under_data {
                fit.email_headings > 1
                    || (fit.email_headings == 1 && fit.signs > 2)
                    || (fit.headed_address_columns > 0 && has_only_headings(row))
            } else if is_under_caption {
                let is_clear = !is_lone || fit.signs > 1;
                is_clear && fit.headed_address_columns > 0 && reads_as_header(row, &beneath)
            } else {
                reads_as_header(row, &beneath)
            };
            // If two rows with one filled cell each would serve equally well as the header, the
            // lower row is chosen, because the upper row is taken to be a title.
            let displaces =
                |best: Fit| fit > best || (fit == best && is_lone) || best.may_be_title_of(fit);
            if is_header && best.is_none_or(|(best, ..)| displaces(best)) {
                best = Some((fit, index, row));
            }
        }
    }
    best.map(|(_, index, _)| index)
}

/// Returns the rows that have an email address among the first `SAMPLE_ROWS` of `rows`. Titles and
/// notes that mention an address are left out, unless no other row has an address.
fn sample<'a>(rows: &'a [Row<'a>]) -> Vec<&'a Row<'a>> {
    let addressed = rows.iter().take(SAMPLE_ROWS).filter(|row| row.has_address());
    let (captions, data): (Vec<_>, Vec<_>) =
        addressed.partition(|row| captions::style(row).is_some());
    if data.is_empty() { captions } else { data }
}

/// Whether `row` belongs to the table under `header`. It does if one of the email addresses in
/// `row` stands under a non-empty cell of `header`.
fn heads(header: &Row, row: &Row) -> bool {
    let mut pairs = header.cells().zip(row.cells());
    pairs.any(|(heading, cell)| !heading.is_empty() && has_address(cell))
}

fn known_headings(row: &Row) -> usize {
    row.filled().filter(|cell| is_heading(cell)).count()
}

/// Whether `row` has several filled cells, and each is a common column heading, such as "Name".
fn has_only_headings(row: &Row) -> bool {
    row.filled().count() > 1 && row.filled().all(is_heading)
}

/// Whether `row` looks like a header: a cell reads like "Email", most cells are common column
/// headings, or the cells are plain words above a row with several email addresses.
fn reads_as_header(row: &Row, beneath: &[&Row]) -> bool {
    let heads_several_addresses = |next: &&Row| {
        (next.width() == row.width() || row.line.is_none())
            && next.cells().take(row.width()).filter(|cell| has_address(cell)).count() > 1
            && row.cells().all(|cell| !cell.is_empty() && !cell.contains(['.', '<']))
    };
    row.filled().any(names_email)
        || known_headings(row) * 2 > row.filled().count()
        || beneath.first().is_some_and(heads_several_addresses)
}

/// Whether `row`, which lies between the row `before` and the rows `after`, is the header of
/// another table in the sheet. `first` is the sheet's first header row and its number of cells,
/// which is passed in because counting the cells again on every call would be slow.
pub fn is_later(row: &Row, before: &Row, after: &[Row], first: Option<(&Row, usize)>) -> bool {
    if row.has_address() {
        return false;
    }
    if first.is_some_and(|(first, _)| first.joined_cells == row.joined_cells) {
        return true;
    }
    let follows_gap = row.number > before.number.saturating_add(1);
    let filled = row.filled().count();
    if follows_gap && has_only_headings(row) {
        return true;
    }
    if !row.filled().any(|cell| may_name_email(cell) && names_email(cell)) {
        return false;
    }
    // A data row can contain the word "email" too, for example as a person's preferred way to be
    // contacted, so more evidence is needed to treat this row as a header.
    let stands_apart = follows_gap || before.filled().count() == 1;
    let next = after.iter().take(LOOKAHEAD_ROWS).find(|next| next.has_address() && filled > 1);
    let pairs = row.cells().zip(next.into_iter().flat_map(Row::cells));
    let email_headings = pairs.filter(|(it, cell)| has_address(cell) && names_email(it)).count();
    if email_headings > 1 || (email_headings == 1 && stands_apart) || has_only_headings(row) {
        return true;
    }
    let is_other_shape = first.is_some_and(|(_, width)| width != row.width());
    row.filled().any(|cell| rank_of(cell) == Rank::Own)
        && (row.filled().all(is_heading)
            || known_headings(row) > 2
            || ((stands_apart || is_other_shape) && filled >= row.width().min(3)))
}
