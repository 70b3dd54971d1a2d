//! Reads email addresses from a file's tables, in a column that we detect or the uploader picks.

use std::collections::HashSet;

use super::cells::Reader;
use super::columns::{self, Choice, Layout};
use super::headings::Rank;
use super::reading::{Collector, shortened};
use super::row::{MAX_COLUMNS, Row, Sheet};
use super::tables::{self, Table};
use super::{mailbox, reasons, too_large};
use crate::domain::error::{Error, Result};

const MAX_TABLES: usize = 20_000;
/// The limit on the total number of columns in all of an imported file's tables. Empty columns
/// count too, because they also take memory.
const MAX_COLUMNS_IN_ALL: usize = 500_000;
const MAX_NAMES: usize = 200;

type LaidOutTable<'a> = (Table<'a>, Layout);

pub fn read(sheets: &[Sheet], picked: Option<&str>, collector: &mut Collector) -> Result<()> {
    let mut tables = lay_out(sheets, collector)?;
    let is_undecided = tables.iter().any(|(_, layout)| matches!(layout.choice, Choice::Ambiguous));
    let (names, mut used) = (column_names(&tables), main_column(&tables).filter(|_| !is_undecided));
    if let Some(picked) = picked {
        let exact = names.iter().find(|name| *name == picked);
        let name = exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(picked)));
        let name = name.ok_or_else(|| no_such_column(&names))?;
        // If the uploader picks the column that was detected anyway, the tables are left as they
        // are, so that an empty cell still falls back to a column such as "Secondary email".
        if used.as_ref() != Some(name) {
            pick(&mut tables, name, is_undecided, collector);
            used = Some(name.clone());
        }
    } else if is_undecided {
        ask_for_column(&tables, collector);
        collector.name_columns(names, None);
        return Ok(());
    }

    let addressed = tables.iter().filter(|(table, _)| table.rows.iter().any(|it| it.has_address()));
    let kinds = addressed.map(|(table, _)| (table.sheet, table.header.map(|it| &it.joined_cells)));
    let has_several = kinds.collect::<HashSet<_>>().len() > 1;
    for (table, layout) in &tables {
        let mark = collector.mark();
        Reader::new(table, layout).read(collector);
        if has_several {
            let message =
                format!("The file holds several tables. These are from {}.", place(table));
            collector.warn_since(mark, &message);
        }
        if let Choice::One { main, .. } = &layout.choice
            && main.rank == Rank::SomeoneElse
            && picked.is_none_or(|picked| !picked.eq_ignore_ascii_case(&main.name))
        {
            let message = format!("“{}” may hold other people's addresses.", main.name);
            collector.warn_since(mark, &message);
        }
    }
    for (table, layout) in &tables {
        warn_of_other_columns(table, layout, collector);
    }
    collector.name_columns(names, used);
    Ok(())
}

pub fn no_such_column(names: &[String]) -> Error {
    Error::invalid(match names {
        [] => "This file has no columns of addresses. Leave `column` out.".into(),
        _ => format!("`column` must be one of those that hold addresses: {}.", names.join(", ")),
    })
}

fn lay_out<'a>(
    sheets: &'a [Sheet<'a>],
    collector: &mut Collector,
) -> Result<Vec<LaidOutTable<'a>>> {
    let (mut laid, mut columns_in_all) = (Vec::new(), 0);
    for sheet in sheets {
        let name = sheet.name.as_deref().unwrap_or_default();
        if sheets.len() > 1 && !sheet.rows.iter().any(|row| row.has_address()) {
            continue;
        }
        if sheet.is_hidden {
            collector.warn(&format!("The hidden sheet “{name}” holds addresses, and wasn't read."));
            continue;
        }
        let (above, tables) = tables::find(sheet);
        for row in above.iter().filter(|row| row.has_address()) {
            collector.skip(row.number, &row.text(), reasons::ABOVE_HEADER);
        }
        for table in tables.filter(|table| !table.rows.is_empty()) {
            let widths = table.header.into_iter().chain(table.rows).map(Row::width);
            columns_in_all += widths.fold(0, usize::max).min(MAX_COLUMNS);
            if laid.len() == MAX_TABLES || columns_in_all > MAX_COLUMNS_IN_ALL {
                return Err(too_large("has more than 20,000 tables, or 500,000 columns in all"));
            }
            let layout = columns::layout(&table);
            laid.push((table, layout));
        }
    }
    Ok(laid)
}

fn column_names(tables: &[LaidOutTable]) -> Vec<String> {
    let mut seen = HashSet::new();
    let names = tables.iter().flat_map(|(_, layout)| &layout.columns).map(|column| &column.name);
    names.filter(|name| seen.insert(*name)).take(MAX_NAMES).cloned().collect()
}

/// Returns the name of the column with the most email addresses, among those chosen in `tables`.
fn main_column(tables: &[LaidOutTable]) -> Option<String> {
    let used = tables.iter().filter_map(|(_, layout)| match &layout.choice {
        Choice::One { main, .. } => Some(main).filter(|main| main.addresses > 0),
        Choice::Lines => layout.columns.first(),
        Choice::Grid | Choice::Ambiguous => None,
    });
    used.rev().max_by_key(|column| column.addresses).map(|column| column.name.clone())
}

/// Asks the uploader to pick the email column. For each table in which that column is unclear, this
/// reports the rows as skipped and adds a warning that names the candidate columns.
fn ask_for_column(tables: &[LaidOutTable], collector: &mut Collector) {
    for (table, layout) in tables {
        if matches!(layout.choice, Choice::Ambiguous) {
            Reader::new(table, layout).read(collector);
            let quoted = layout.columns.iter().map(|column| format!("“{}”", column.name));
            let names = shortened(&quoted.collect::<Vec<_>>().join(", "), 300);
            collector.warn(&format!(
                "Several columns hold addresses ({names}), and it isn't clear which one has the \
                 people to invite. Nothing was taken. Pick the column."
            ));
        }
    }
}

/// Makes `tables` take their email addresses from the column `name`, and drops the tables that lack
/// it. If the uploader had to pick because some table's email column was ambiguous (`was_asked`),
/// an unambiguous table that lacks the column is kept as it is.
fn pick(tables: &mut Vec<LaidOutTable>, name: &str, was_asked: bool, collector: &mut Collector) {
    tables.retain_mut(|(table, layout)| {
        let Some(main) = layout.columns.iter().find(|column| column.name == name) else {
            if was_asked && !matches!(layout.choice, Choice::Ambiguous) {
                return true;
            }
            let message = format!("Nothing was taken from {}: it has no “{name}”.", place(table));
            collector.warn(&message);
            return false;
        };
        if !matches!(layout.choice, Choice::Lines) {
            layout.choice = Choice::One { main: main.clone(), spares: Vec::new() };
        }
        true
    });
}

fn place(table: &Table) -> String {
    let row = table.header.or(table.rows.first()).map_or(1, |row| row.number);
    match table.sheet {
        Some(sheet) => format!("the table at row {row} of the sheet “{sheet}”"),
        None => format!("the table at row {row}"),
    }
}

fn warn_of_other_columns(table: &Table, layout: &Layout, collector: &mut Collector) {
    let main = match &layout.choice {
        Choice::One { main, .. } => main,
        Choice::Grid => return collector.warn(reasons::EVERY_COLUMN),
        Choice::Lines | Choice::Ambiguous => return,
    };
    let mut unnamed: Vec<_> = layout.columns.iter().filter(|it| it.index != main.index).collect();
    for row in table.data() {
        if unnamed.is_empty() {
            break;
        }
        for (index, cell) in row.cells().enumerate().filter(|(_, cell)| cell.contains('@')) {
            if let Ok(place) = unnamed.binary_search_by_key(&index, |column| column.index)
                && !mailbox::read(cell).is_ok_and(|email| collector.has(&email))
            {
                let other = &unnamed.remove(place).name;
                collector.warn(&format!("“{other}” holds addresses too. Pick it to invite those."));
            }
        }
    }
}
