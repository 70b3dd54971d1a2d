//! Splits an imported spreadsheet into tables, each of them a header row and the rows under it.

use super::row::{Row, Sheet};
use super::{captions, header};

pub struct Table<'a> {
    pub sheet: Option<&'a str>,
    pub header: Option<&'a Row<'a>>,
    pub rows: &'a [Row<'a>],
    caption_styles: Vec<captions::Style>,
}

impl<'a> Table<'a> {
    /// Whether `row` seems to be a title or note that mentions an email address, rather than a
    /// person to invite. Such a row is written in a style that most of the table's rows don't use.
    pub fn is_caption(&self, row: &Row) -> bool {
        !self.caption_styles.is_empty()
            && captions::style(row).is_some_and(|style| self.caption_styles.contains(&style))
    }

    /// Returns the table's data rows, without any titles or notes that mention an email address.
    pub fn data(&self) -> impl Iterator<Item = &'a Row<'a>> {
        self.rows.iter().filter(|row| !self.is_caption(row))
    }
}

/// Returns the rows above a sheet's first header, and its tables (just one if there is no header).
pub fn find<'a>(sheet: &'a Sheet<'a>) -> (&'a [Row<'a>], impl Iterator<Item = Table<'a>>) {
    let start = header::first(&sheet.rows);
    let (above, rows) = sheet.rows.split_at_checked(start.unwrap_or(0)).unwrap_or_default();
    let first = start.and(rows.first()).map(|row| (row, row.width()));
    let is_header = move |index: usize| match rows.get(index..) {
        Some([row, after @ ..]) => {
            let before = rows.get(index.saturating_sub(1)).unwrap_or(row);
            header::is_later(row, before, after, first)
        }
        _ => false,
    };
    let mut next = 0;
    let tables = std::iter::from_fn(move || {
        let header = Some(rows.get(next)?).filter(|_| next > 0 || is_header(0));
        let end = (next + 1..rows.len()).find(|index| is_header(*index)).unwrap_or(rows.len());
        let rows = rows.get(next + usize::from(header.is_some())..end)?;
        next = end;
        let caption_styles = captions::exceptional_styles(rows);
        Some(Table { sheet: sheet.name.as_deref(), header, rows, caption_styles })
    });
    (above, tables)
}
