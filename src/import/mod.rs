//! Extracts the email addresses to invite to a Genie from an uploaded file or pasted text.
//! Ambiguous input is reported to the Genie's owner instead of being guessed at silently.

mod captions;
mod cells;
mod columns;
mod decode;
mod delimited;
mod header;
mod headings;
mod list;
mod mailbox;
mod reading;
mod reasons;
mod row;
mod statuses;
mod tables;
mod tabular;
mod vcard;
mod workbook;

pub use reading::Reading;

use crate::domain::error::{Error, Result};
use reading::Collector;
use row::Sheet;

const MAX_BYTES: usize = 5 << 20;

pub fn read_file(bytes: &[u8], column: Option<&str>) -> Result<Reading> {
    refuse_if_large(bytes.len())?;
    let mut collector = Collector::default();
    if bytes.starts_with(b"PK\x03\x04") {
        tabular::read(&workbook::sheets(bytes)?, column, &mut collector)?;
    } else {
        let (text, guessed) = decode::text_of(bytes)?;
        collect_text(&text, column, &mut collector)?;
        if let Some(encoding) = guessed {
            collector.warn_of_guess(encoding.name());
        }
    }
    Ok(collector.finish())
}

pub fn read_text(text: &str, column: Option<&str>) -> Result<Reading> {
    refuse_if_large(text.len())?;
    let mut collector = Collector::default();
    collect_text(text, column, &mut collector)?;
    Ok(collector.finish())
}

fn collect_text(text: &str, column: Option<&str>, collector: &mut Collector) -> Result<()> {
    let text = decode::plain(text);
    if vcard::is_vcard(&text) {
        vcard::read(&text, collector);
        return column.map_or(Ok(()), |_| Err(tabular::no_such_column(&[])));
    }
    let sheet = Sheet { name: None, is_hidden: false, rows: delimited::rows(&text)? };
    tabular::read(&[sheet], column, collector)
}

fn refuse_if_large(bytes: usize) -> Result<()> {
    if bytes > MAX_BYTES {
        return Err(too_large("is larger than 5 MB"));
    }
    Ok(())
}

fn too_large(cause: &str) -> Error {
    let remedy = "Keep only the column of addresses, or split it into several files.";
    Error::invalid_as(413, format!("The file {cause}. {remedy}"))
}

fn unsupported(kind: &str) -> Error {
    let remedy = "Save it as “CSV UTF-8” or .xlsx and choose that file, or paste the addresses.";
    Error::invalid(format!("This file is {kind}, which can't be read. {remedy}"))
}
