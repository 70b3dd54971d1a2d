//! Reads the email addresses from an imported table's rows, using the columns chosen to hold them.

use super::columns::{Choice, Column, Layout};
use super::headings::words_of;
use super::list::{self, may_hold_address};
use super::reading::{Collector, shortened};
use super::reasons;
use super::row::{Row, has_address};
use super::statuses::StatusColumn;
use super::tables::Table;

/// A Google Contacts export puts this between several email addresses in one person's cell.
const FURTHER_ADDRESS: &str = ":::";
const MAX_STATUS_COLUMNS: usize = 20;

pub struct Reader<'a> {
    table: &'a Table<'a>,
    layout: &'a Layout,
    statuses: Vec<(usize, &'a str, StatusColumn)>,
    /// The index of an imported table's "E-mail Display Name" column. In an Outlook export, it has
    /// the real email address for rows whose email column holds an internal id (`/o=Firm/…`).
    display_name: Option<usize>,
    narrowest: usize,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Table<'a>, layout: &'a Layout) -> Self {
        let headings = || table.header.into_iter().flat_map(Row::cells).enumerate();
        let statuses =
            headings().filter_map(|(index, it)| Some((index, it, StatusColumn::of(it)?)));
        let is_display_name = |heading| words_of(heading) == ["email", "display", "name"];
        Self {
            table,
            layout,
            statuses: statuses.take(MAX_STATUS_COLUMNS).collect(),
            display_name: headings().find(|(_, it)| is_display_name(it)).map(|(index, _)| index),
            narrowest: table.data().map(Row::width).min().unwrap_or(0),
        }
    }

    pub fn read(&self, collector: &mut Collector) {
        for row in self.table.rows {
            let mark = collector.mark();
            self.read_row(row, collector);
            if self.table.is_caption(row) {
                collector.warn_since(mark, reasons::IN_CAPTION);
            }
            if row.is_hidden {
                collector.warn_since(mark, "These are in rows that are hidden or filtered out.");
            }
            for (index, heading, status) in &self.statuses {
                if let Some(cell) = row.cells().nth(*index).filter(|cell| status.marks(cell)) {
                    collector.warn_since(mark, &status_warning(heading, *status, cell));
                }
            }
        }
    }

    fn read_row(&self, row: &Row, collector: &mut Collector) {
        let is_irregular =
            || !self.layout.is_headed && row.line.is_some() && row.width() != self.layout.width;
        match &self.layout.choice {
            Choice::Lines => read_line(row, collector),
            Choice::Ambiguous => collector.skip(row.number, &row.text(), reasons::WHICH_COLUMN),
            _ if is_irregular() && self.layout.columns.len() > 1 && row.has_address() => {
                match self.layout.choice {
                    Choice::Grid => read_line(row, collector),
                    _ => collector.skip(row.number, &row.text(), reasons::UNEVEN),
                }
            }
            _ if is_irregular() => read_line(row, collector),
            Choice::Grid => row.filled().for_each(|cell| list::read(cell, row.number, collector)),
            Choice::One { main, spares } => self.read_column(row, main, spares, collector),
        }
    }

    fn read_column(&self, row: &Row, main: &Column, spares: &[Column], collector: &mut Collector) {
        if let Some(reason) = self.damage(row) {
            return collector.skip(row.number, &row.text(), reason);
        }
        let cells: Vec<&str> = row.cells().collect();
        let cell_at = |index: usize| cells.get(index).copied().filter(|cell| !cell.is_empty());
        let spare = || spares.iter().find_map(|it| Some((it, cell_at(it.index)?)));
        if let Some(cell) = cell_at(main.index) {
            let is_exchange = cell.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("/o="));
            let shown = self.display_name.filter(|_| is_exchange).and_then(cell_at);
            read_cell(shown.unwrap_or(cell), row, collector);
        } else if let Some((column, cell)) = spare() {
            let mark = collector.mark();
            read_cell(cell, row, collector);
            let message = format!("These are from “{}”, as “{}” is empty.", column.name, main.name);
            collector.warn_since(mark, &message);
        } else {
            collector.skip(row.number, &row.text(), &reasons::empty_column(&main.name));
        }
    }

    /// Returns the reason to skip a CSV row, if a missing or stray quotation mark has damaged it.
    fn damage(&self, row: &Row) -> Option<&'static str> {
        let Layout { width, columns, is_headed, .. } = self.layout;
        if !is_headed || row.line.is_none() {
            return None;
        }
        // An unquoted separator shifts later cells, so the email column may hold the wrong text.
        let is_shifted = row.cells().skip(*width).any(|cell| !cell.is_empty())
            || (columns.len() > 1 && row.width() > self.narrowest.max(*width));
        let is_row =
            |line: &str| has_address(line) && line.split([',', ';', '\t']).count() >= *width;
        let holds_rows = row.joined_cells.contains('\n')
            && row.cells().any(|cell| cell.lines().skip(1).any(is_row));
        is_shifted.then_some(reasons::SHIFTED).or(holds_rows.then_some(reasons::SWALLOWED))
    }
}

fn read_line(row: &Row, collector: &mut Collector) {
    let text = if row.width() == 1 { (&*row.joined_cells).into() } else { row.text() };
    let mark = collector.mark();
    list::read(&text, row.number, collector);
    // A line such as `Ada,ada@example.com,parent@example.com` may describe one person rather than
    // list several people to invite, so its email addresses get a warning.
    let is_bare = |cell: &&str| has_address(cell) && !cell.contains(' ');
    let starts_with_name = row.filled().next().is_some_and(|cell| !has_address(cell));
    if starts_with_name && row.filled().filter(is_bare).count() > 1 {
        collector.warn_since(mark, reasons::SEVERAL_FOR_NAME);
    }
}

fn read_cell(cell: &str, row: &Row, collector: &mut Collector) {
    if !may_hold_address(cell) {
        // The whole row is reported as skipped, to show the user whose email address is missing.
        return collector.skip(row.number, &row.text(), reasons::MISSING);
    }
    let first = cell.split_once(FURTHER_ADDRESS).map(|(first, _)| first);
    if first.is_some() {
        collector.warn_of_further_addresses();
    }
    list::read(first.unwrap_or(cell), row.number, collector);
}

fn status_warning(heading: &str, status: StatusColumn, cell: &str) -> String {
    let heading = shortened(heading, 100);
    match status {
        StatusColumn::UnwantedIfSet => format!("These people are marked under “{heading}”."),
        _ => format!("“{heading}” marks these people as “{}”.", shortened(cell, 40).to_lowercase()),
    }
}
