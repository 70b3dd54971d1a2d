//! Reads the sheets of an .xlsx file with the calamine crate, within the import's limits.

mod package;
mod part;

use std::cell::Cell;
use std::collections::BTreeMap;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::decode::plain;
use super::reading::shortened;
use super::row::{CELL_END, MAX_COLUMNS, Row, Sheet, refuse_if_many, too_wide};
use super::{too_large, unsupported};
use crate::domain::error::{Error, Result};
use package::{Package, TrackedReader};

/// The limit on an .xlsx file's text. A string that many cells share is counted once for each cell.
const MAX_TEXT_BYTES: usize = 24 << 20;

pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    let Package { zip, mut worksheets } = Package::check(bytes)?;
    let last_seek = Cell::new(0);
    let mut workbook = Xlsx::new(TrackedReader::new(&zip, &last_seek)).map_err(damaged)?;
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);

    let (mut sheets, mut totals) = (Vec::new(), Totals::default());
    for sheet in listed {
        // Cells are streamed, because calamine's `worksheet_range` allocates the whole rectangle
        // between a sheet's first and last cells, however few cells it has.
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let hidden_rows = worksheets.take_hidden_rows(last_seek.get())?;
        let mut rows = totals
            .rows_of(std::iter::from_fn(|| cells.next_cell().map_err(damaged).transpose()))?;
        for row in &mut rows {
            row.is_hidden = hidden_rows.binary_search(&row.number).is_ok();
        }
        let is_hidden = sheet.visible != SheetVisible::Visible;
        sheets.push(Sheet { name: Some(shortened(&sheet.name, 100)), is_hidden, rows });
    }
    Ok(sheets)
}

/// The amounts read so far from all sheets of an .xlsx file, which share one set of limits.
#[derive(Default)]
struct Totals {
    text_bytes: usize,
    rows: usize,
}

impl Totals {
    /// Groups a sheet's cells into rows, leaving out the blank rows.
    fn rows_of<'a>(
        &mut self,
        cells: impl Iterator<Item = Result<calamine::Cell<DataRef<'a>>>>,
    ) -> Result<Vec<Row<'static>>> {
        let (mut rows, mut texts, mut number) = (Vec::new(), BTreeMap::new(), 0);
        for cell in cells {
            let cell = cell?;
            let (row, column) = cell.get_position();
            let (text, column) = (self.text_of(cell.get_value())?, column as usize);
            if text.is_empty() {
                continue;
            }
            if column >= MAX_COLUMNS {
                return Err(too_wide());
            }
            if number != row + 1 {
                rows.extend(self.finish_row(number, std::mem::take(&mut texts))?);
                number = row + 1;
            }
            texts.insert(column, text);
        }
        rows.extend(self.finish_row(number, texts)?);
        Ok(rows)
    }

    fn text_of(&mut self, value: &DataRef) -> Result<String> {
        let text = Data::from(value.clone()).to_string();
        self.count_text(text.len())?;
        let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        Ok(if is_plain { text } else { plain(&text) }.trim().to_owned())
    }

    /// Turns the cells of the sheet's row `number` into a `Row`, unless there are none.
    fn finish_row(
        &mut self,
        number: u32,
        by_column: BTreeMap<usize, String>,
    ) -> Result<Option<Row<'static>>> {
        if by_column.is_empty() {
            return Ok(None);
        }
        let (mut joined, mut separators) = (String::new(), 0);
        for (column, text) in by_column {
            joined.extend(std::iter::repeat_n(CELL_END, column - separators));
            joined.push_str(&text);
            separators = column;
        }
        self.count_text(separators)?;
        self.rows += 1;
        refuse_if_many(self.rows)?;
        Ok(Some(Row { number, line: None, joined_cells: joined.into(), is_hidden: false }))
    }

    fn count_text(&mut self, bytes: usize) -> Result<()> {
        self.text_bytes += bytes;
        if self.text_bytes > MAX_TEXT_BYTES { Err(unpacks_too_far()) } else { Ok(()) }
    }
}

fn damaged<Cause>(_: Cause) -> Error {
    unsupported("a damaged or incomplete workbook")
}

fn unpacks_too_far() -> Error {
    too_large("unpacks to far more than 5 MB")
}
