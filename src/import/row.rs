//! A row of a text file or of a sheet.

use std::borrow::Cow;

use super::too_large;
use crate::domain::error::Result;

/// No cell holds this. Joined by it, a row of many short cells takes no more room than its text.
pub const CELL_END: char = '\0';
/// Anything wider is a list on one line.
pub const MAX_COLUMNS: usize = 2000;
const MAX_ROWS: usize = 500_000;

pub struct Sheet<'a> {
    pub name: Option<String>,
    pub is_hidden: bool,
    /// Those that aren't blank.
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    /// As a spreadsheet counts it, from 1.
    pub number: u32,
    /// As it is written in a text file.
    pub line: Option<&'a str>,
    pub joined_cells: Box<str>,
    pub is_hidden: bool,
}

impl Row<'_> {
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.joined_cells.split(CELL_END)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn width(&self) -> usize {
        self.cells().count()
    }

    pub fn has_address(&self) -> bool {
        has_address(&self.joined_cells)
    }

    pub fn text(&self) -> Cow<'_, str> {
        self.line.map_or_else(|| self.filled().collect::<Vec<_>>().join("\t").into(), Cow::from)
    }
}

pub fn has_address(text: &str) -> bool {
    text.contains('@')
}

pub fn refuse_if_many(rows: usize) -> Result<()> {
    if rows > MAX_ROWS {
        return Err(too_large("has more than 500,000 rows"));
    }
    Ok(())
}
