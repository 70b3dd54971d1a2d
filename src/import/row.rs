use std::borrow::Cow;

use super::too_large;
use crate::domain::error::{Error, Result};

/// The separator between an imported row's cells, which no cell contains. Storing the cells as one
/// string keeps a row of many short cells from taking more memory than its text.
pub const CELL_END: char = '\0';
/// The most columns of an imported table. A line that lists email addresses may have more cells.
pub const MAX_COLUMNS: usize = 2000;
const MAX_ROWS: usize = 500_000;

pub struct Sheet<'a> {
    pub name: Option<String>,
    pub is_hidden: bool,
    /// The spreadsheet's rows, without the blank ones.
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    /// The row's number as a spreadsheet shows it, starting at 1.
    pub number: u32,
    /// The row's original text if it was imported from a text file, or `None` for an Excel file.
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

pub fn too_wide() -> Error {
    too_large("has more than 2,000 columns")
}

pub fn refuse_if_many(rows: usize) -> Result<()> {
    if rows > MAX_ROWS {
        return Err(too_large("has more than 500,000 rows"));
    }
    Ok(())
}
