//! Splits CSV-like text into rows of cells. Unlike in strict CSV, a stray quotation mark is kept.

use std::collections::HashSet;

use csv_core::{Reader, ReaderBuilder, Terminator};

use super::list::find_separator;
use super::row::{CELL_END, MAX_COLUMNS, Row, has_address, refuse_if_many, too_wide};
use crate::domain::error::Result;
use crate::domain::text::is_invisible;

/// The possible CSV separators. If two split equally many rows, the later one wins. A comma is
/// listed before `;` and tab because it is the most likely to be part of a cell.
const SEPARATORS: [u8; 4] = *b"|,;\t";
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 256 << 10;

pub fn rows(text: &str) -> Result<Vec<Row<'_>>> {
    let (separator, body) = declared_separator(text).unwrap_or_else(|| (detect(text), text));
    let mut rows = Vec::new();
    for row in Scanner::new(body, separator).filter(|row| !row.line.is_some_and(is_blank)) {
        rows.push(row);
        refuse_if_many(rows.len())?;
    }
    if has_too_many_columns(&rows) { Err(too_wide()) } else { Ok(rows) }
}

/// Whether `rows` hold a table with more than `MAX_COLUMNS` columns. A wider line is allowed if it
/// only lists people. It counts as part of a table if it has no email address, as in a header, or
/// if two lines of that width both have cells that aren't addresses.
fn has_too_many_columns(rows: &[Row]) -> bool {
    let mut widths = HashSet::new();
    let has_details = |row: &Row| row.cells().any(|cell| !has_address(cell));
    let mut wide = rows.iter().filter(|row| row.width() > MAX_COLUMNS && has_details(row));
    wide.any(|row| !row.has_address() || !widths.insert(row.width()))
}

/// If the text starts with Excel's `sep=;` line, returns that separator and the rest of the text.
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (line, body) = text.split_once('\n')?;
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    let (separator, rest) = value.as_bytes().split_first()?;
    let is_declared = key.eq_ignore_ascii_case("sep")
        && b"\t,;|:^~".contains(separator)
        && rest.iter().all(|byte| b"\"\t,; ".contains(byte));
    is_declared.then_some((*separator, body))
}

fn detect(text: &str) -> u8 {
    let sample = text.get(..text.floor_char_boundary(SAMPLE_BYTES)).unwrap_or(text);
    // `|` is legal in email addresses, so it counts as a separator only if it appears in a line
    // that has no address, such as the header.
    let header_has_pipe =
        sample.lines().take(SAMPLE_LINES).any(|line| line.contains('|') && !has_address(line));
    let rows_split = |separator: &u8| {
        Scanner::new(sample, *separator).take(SAMPLE_LINES).filter(|row| row.width() > 1).count()
    };
    let candidates =
        SEPARATORS.into_iter().filter(|separator| header_has_pipe || *separator != b'|');
    candidates.max_by_key(rows_split).unwrap_or(b',')
}

/// Whether a line has no data: only empty cells, or Markdown's `|---|` rule or code fence.
fn is_blank(line: &str) -> bool {
    line.chars().all(|c| is_invisible(c) || "\",;|:-".contains(c))
        || line.strip_prefix("```").is_some_and(|rest| rest.chars().all(char::is_alphanumeric))
}

struct Scanner<'a> {
    rest: &'a str,
    separator: char,
    number: u32,
    csv: Reader,
    unquoted: Vec<u8>,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let csv =
            ReaderBuilder::new().delimiter(separator).terminator(Terminator::Any(b'\n')).build();
        let unquoted = vec![0; text.len() + 1];
        Self { rest: text, separator: separator.into(), number: 0, csv, unquoted }
    }

    /// Appends the next cell to `cells`, without consuming the separator or line break after it.
    fn take_cell(&mut self, cells: &mut String) {
        let (text, ends) = (self.rest.trim_start_matches(' '), [self.separator, '\n']);
        let mut length = None;
        if text.starts_with('"') {
            self.csv.reset();
            let (_, read, written) = self.csv.read_field(text.as_bytes(), &mut self.unquoted);
            let field = text.get(..read).unwrap_or_default();
            let field = field.strip_suffix(ends).unwrap_or(field);
            if is_wholly_quoted(field.trim_end()) {
                let cell = self.unquoted.get(..written).unwrap_or_default();
                // Only spaces are trimmed from the start, as a line break there can be the sign
                // that a stray quotation mark has merged two rows.
                cells.push_str(String::from_utf8_lossy(cell).trim_start_matches(' ').trim_end());
                self.rest = text.get(field.len()..).unwrap_or_default();
                return;
            }
            // The quotes may enclose only part of the cell, as in `"King, Ada" <ada@example.com>`.
            let is_closed = !field.contains('\n') && field.matches('"').count() % 2 == 0;
            length = is_closed.then_some(field.len());
        }
        // The comma in a quoted name, as in `To: "King, Ada" <a@b.io>`, must not end the cell.
        let length = length.unwrap_or_else(|| find_separator(text, &ends, &['"']).0);
        let (cell, rest) = text.split_at_checked(length).unwrap_or((text, ""));
        cells.push_str(cell.trim_end());
        self.rest = rest;
    }
}

fn is_wholly_quoted(field: &str) -> bool {
    let inside = field.strip_prefix('"').and_then(|field| field.strip_suffix('"'));
    inside.is_some_and(|inside| inside.split("\"\"").all(|part| !part.contains('"')))
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let start = Some(self.rest).filter(|rest| !rest.is_empty())?;
        let mut cells = String::new();
        self.take_cell(&mut cells);
        while let Some(rest) = self.rest.strip_prefix(self.separator) {
            self.rest = rest;
            cells.push(CELL_END);
            self.take_cell(&mut cells);
        }
        let line = start.get(..start.len() - self.rest.len()).map(str::trim);
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.number += 1;
        Some(Row { number: self.number, line, joined_cells: cells.into(), is_hidden: false })
    }
}
