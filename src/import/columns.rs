//! Chooses which columns of an imported table hold the email addresses of the people to invite.

use std::collections::HashMap;

use super::headings::{Rank, is_qualified, rank_of};
use super::reading::shortened;
use super::row::{MAX_COLUMNS, Row, has_address};
use super::tables::Table;

const MAX_NAME_LETTERS: usize = 100;

#[derive(Clone)]
pub struct Column {
    pub index: usize,
    pub name: String,
    pub rank: Rank,
    pub addresses: usize,
    filled: usize,
}

pub enum Choice {
    /// The imported text has no real columns, so each line is read as a list of email addresses.
    Lines,
    /// The imported table has no header and holds only email addresses, so every cell is read.
    Grid,
    /// A row's email address is read from column `main` or, if that cell is empty, from `spares`.
    One { main: Column, spares: Vec<Column> },
    /// Several columns could hold the people to invite, so no row is read until the uploader picks
    /// a column.
    Ambiguous,
}

pub struct Layout {
    /// The columns of an imported table that hold at least one email address.
    pub columns: Vec<Column>,
    pub choice: Choice,
    /// The number of columns in an imported table. It comes from the header row or, without one,
    /// from most of the rows. In an Excel file, a wider row increases it.
    pub width: usize,
    pub is_headed: bool,
}

pub fn layout(table: &Table) -> Layout {
    match table.header {
        Some(header) if header.width() > 1 || header.line.is_none() => by_header(header, table),
        // If the only column heading is "Email", commas separate email addresses and not columns,
        // unless the rows line up as a table with several columns of addresses.
        Some(header) if rank_of(&header.joined_cells) == Rank::Own => {
            let columns = holding_addresses(survey(header.cells(), table.data()));
            let shaped = Some(by_shape(table)).filter(|layout| layout.columns.len() > 1);
            shaped.or(Some(Layout { columns, ..lines() }))
        }
        _ => None,
    }
    .unwrap_or_else(|| by_shape(table))
}

fn lines() -> Layout {
    Layout { columns: Vec::new(), choice: Choice::Lines, width: 1, is_headed: false }
}

fn by_header(header: &Row, table: &Table) -> Option<Layout> {
    // Only a row from an Excel file may make the table wider than its header. In a CSV row, extra
    // cells suggest a stray comma rather than more columns.
    let in_sheet = table.rows.iter().filter(|row| row.line.is_none()).map(Row::width);
    let width = in_sheet.fold(header.width(), usize::max);
    let all = survey(header.cells().chain(std::iter::repeat("")).take(width), table.data());
    // If the supposed header has one filled cell, and the column under that cell has no email
    // address, the row is a title and not a header, even if it mentions email.
    let heads_nothing =
        || header.cells().zip(&all).all(|(it, by)| it.is_empty() || by.addresses == 0);
    if header.filled().count() == 1 && heads_nothing() {
        return None;
    }
    let mut ranked: Vec<_> =
        all.iter().filter(|it| it.addresses > 0 || it.rank == Rank::Own).collect();
    ranked.sort_by_key(|column| (column.rank, column.addresses == 0));
    let (main, others) = ranked.split_first()?;
    let choice = if has_rival(main, others, table) {
        Choice::Ambiguous
    } else {
        let spares = others.iter().filter(|it| it.rank <= Rank::Spare).map(|it| (*it).clone());
        Choice::One { main: (*main).clone(), spares: spares.collect() }
    };
    Some(Layout { columns: holding_addresses(all), choice, width, is_headed: true })
}

/// Whether the choice of email column is ambiguous. It is if one of the columns `others` is as
/// likely as the best-ranked column `main` to hold the people to invite, and has a different email
/// address in some row.
fn has_rival(main: &Column, others: &[&Column], table: &Table) -> bool {
    let is_plausible = |other: &Column| match (main.rank, other.rank) {
        _ if other.rank == main.rank => true,
        // A column headed "Staff email" may not hold the addresses of the people whom the rows
        // describe, so another email column can compete with it. A plain "Email" column wins.
        (Rank::Own, Rank::SomeEmail) => {
            is_qualified(&main.name) && other.addresses * 2 > main.addresses
        }
        (Rank::Own, _) => false,
        // A few email addresses under an unrecognized heading, such as "Notes", don't outweigh a
        // much fuller column, even if its heading names other people, such as "Parent email".
        (Rank::Unknown, Rank::SomeoneElse) => other.addresses > main.addresses * 2,
        (_, Rank::SomeoneElse) => false,
        (_, Rank::Unknown) => other.addresses * 2 > main.addresses,
        _ => true,
    };
    let rivals: HashMap<_, _> =
        others.iter().filter(|it| is_plausible(it)).map(|it| (it.index, it.rank)).collect();
    let disagrees = |row: &Row| {
        let own = row.cells().nth(main.index).unwrap_or_default();
        let addressed = row.cells().enumerate().filter(|(_, cell)| has_address(cell));
        let differing = addressed.filter(|(_, cell)| !cell.eq_ignore_ascii_case(own));
        // If a row's cell in `main` is empty, an address in a column such as "Secondary email" is
        // just the same person's fallback, so the two columns don't disagree.
        let mut ranks = differing.filter_map(|(index, _)| rivals.get(&index));
        ranks.any(|rank| !own.is_empty() || *rank > Rank::Spare)
    };
    !rivals.is_empty() && table.data().any(disagrees)
}

/// Finds the email columns of rows that have no header. If the rows don't line up as a table, each
/// row is instead read as a list of people, such as `ada@example.com, bob@example.com`.
fn by_shape(table: &Table) -> Layout {
    let addressed = || table.data().filter(|row| row.has_address());
    let mut widths: Vec<usize> = addressed().map(Row::width).collect();
    widths.sort_unstable();
    let is_sheet = table.rows.iter().all(|row| row.line.is_none());
    let usual = if is_sheet { widths.last() } else { widths.get(widths.len() / 2) };
    let width = usual.copied().unwrap_or(1);
    let regular = || addressed().filter(|row| is_sheet || row.width() == width);
    let count = regular().count();
    if count < 2 || count * 2 <= widths.len() || !(2..=MAX_COLUMNS).contains(&width) {
        return lines();
    }
    let all = survey(std::iter::repeat_n("", width), regular());
    let has_details = all.iter().any(|column| column.filled > 0 && column.addresses == 0);
    let columns = holding_addresses(all);
    let mostly: Vec<_> = columns.iter().filter(|it| it.addresses * 2 >= it.filled).collect();
    let choice = match mostly.as_slice() {
        [main] => Choice::One { main: (*main).clone(), spares: Vec::new() },
        [_, _, ..] if !has_details => Choice::Grid,
        _ => Choice::Ambiguous,
    };
    Layout { columns, choice, width, is_headed: false }
}

fn survey<'a>(
    headings: impl Iterator<Item = &'a str>,
    rows: impl Iterator<Item = &'a Row<'a>>,
) -> Vec<Column> {
    let column = |(index, heading): (usize, &str)| Column {
        index,
        name: shortened(heading, MAX_NAME_LETTERS).split_whitespace().collect::<Vec<_>>().join(" "),
        rank: rank_of(heading),
        addresses: 0,
        filled: 0,
    };
    let mut columns: Vec<Column> = headings.enumerate().map(column).collect();
    for row in rows {
        for (column, cell) in columns.iter_mut().zip(row.cells()) {
            column.filled += usize::from(!cell.is_empty());
            column.addresses += usize::from(has_address(cell));
        }
    }
    let mut taken = std::collections::HashSet::new();
    for column in &mut columns {
        if column.name.is_empty() {
            column.name = format!("Column {}", letters(column.index));
        } else if !taken.insert(column.name.clone()) {
            column.name = format!("{} (Column {})", column.name, letters(column.index));
        }
    }
    columns
}

fn holding_addresses(mut columns: Vec<Column>) -> Vec<Column> {
    columns.retain(|column| column.addresses > 0);
    columns
}

fn letters(index: usize) -> String {
    let before = (index / 26).checked_sub(1).map(letters).unwrap_or_default();
    before.chars().chain(('A'..='Z').nth(index % 26)).collect()
}
