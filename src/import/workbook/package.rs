//! Copies the parts of an .xlsx zip that pass our limits into a new zip. The calamine crate has no
//! limits of its own, so it is given only that copy.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use zip::{ZipArchive, ZipWriter};

use super::damaged;
use super::part::{Budget, Kind};
use crate::domain::error::Result;
use crate::import::unsupported;

const OTHER_FORMATS: [(&str, &str); 4] = [
    ("content.xml", "an OpenDocument file, such as .ods"),
    ("Index/Document.iwa", "an Apple document, such as .numbers"),
    ("xl/workbook.bin", "a binary workbook (.xlsb)"),
    ("word/document.xml", "a Word document"),
];

pub struct Package {
    pub zip: Vec<u8>,
    pub worksheets: Worksheets,
}

/// The hidden row numbers of each worksheet that hasn't been read yet, keyed by the offset of its
/// zip entry in `Package::zip`. The value is `None` for a worksheet that was already read, and for
/// a zip entry that isn't a worksheet.
pub struct Worksheets(BTreeMap<u64, Option<Vec<u32>>>);

impl Package {
    pub fn check(bytes: &[u8]) -> Result<Self> {
        let mut upload = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let other = OTHER_FORMATS.iter().find(|(path, _)| upload.index_for_name(path).is_some());
        if let Some((_, format)) = other {
            return Err(unsupported(format));
        }
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        let (mut budget, mut hidden_rows) = (Budget::default(), HashMap::new());
        let paths: Vec<_> = upload.file_names_raw().map(normalized).collect();
        let seems_workbook = paths.iter().any(|path| path.starts_with("xl/"));
        let (mut copied, mut unread_bytes) = (0, bytes.len() as u64);
        for (index, mut path) in paths.into_iter().enumerate().filter(|(_, it)| may_need(it)) {
            let entry = upload.by_index(index).map_err(damaged)?;
            // The entries' compressed sizes must not add up to more than the uploaded file, as zip
            // entries that share the same bytes could make our copy far larger than the upload.
            unread_bytes =
                unread_bytes.checked_sub(entry.compressed_size()).ok_or_else(|| damaged(()))?;
            match budget.check(entry)? {
                Kind::Unneeded => continue,
                Kind::Index => {}
                // A workbook may give its file of shared strings any name, but calamine looks only
                // for `sharedstrings.xml`, so the file is renamed in our copy.
                Kind::SharedStrings => {
                    let name_start = path.rfind('/').map_or(0, |slash| slash + 1);
                    path.replace_range(name_start.., "sharedstrings.xml");
                }
                Kind::Worksheet { hidden } => drop(hidden_rows.insert(copied, hidden)),
            }
            let entry = upload.by_index_raw(index).map_err(damaged)?;
            copy.raw_copy_file_rename(entry, path).map_err(damaged)?;
            copied += 1;
        }
        if hidden_rows.is_empty() {
            return Err(if seems_workbook { damaged(()) } else { unsupported("a zip archive") });
        }
        let mut copy = copy.finish_into_readable().map_err(damaged)?;
        let by_offset = (0..copied).map(|index| {
            let offset = copy.by_index_raw(index).map_err(damaged)?.header_start();
            Ok((offset, hidden_rows.remove(&index)))
        });
        let worksheets = Worksheets(by_offset.collect::<Result<_>>()?);
        Ok(Self { zip: copy.into_inner().into_inner(), worksheets })
    }
}

/// Spells a zip entry's path as calamine compares it: in lower case, with forward slashes.
fn normalized(path: &[u8]) -> String {
    String::from_utf8_lossy(path).to_ascii_lowercase().replace('\\', "/")
}

/// Whether a workbook's cells may depend on the zip entry at `path`. Styles are left out because
/// calamine copies a font's name for each style, so a small file could fill the memory.
fn may_need(path: &str) -> bool {
    let is_for_looks = path.ends_with("styles.xml") || path.ends_with("theme1.xml");
    let lists_hyperlinks = path.contains("worksheets/_rels/");
    (path.ends_with(".xml") || path.ends_with(".rels")) && !is_for_looks && !lists_hyperlinks
}

impl Worksheets {
    /// Returns the hidden row numbers of the worksheet whose zip entry covers `offset`. A second
    /// call for the same entry fails: the entry counted only once towards the limit on unpacked
    /// bytes, so sheets that share it could exceed that limit.
    pub fn take_hidden_rows(&mut self, offset: u64) -> Result<Vec<u32>> {
        let entry = self.0.range_mut(..=offset).next_back();
        entry.and_then(|(_, rows)| rows.take()).ok_or_else(|| damaged(()))
    }
}

/// A reader of zip bytes that records where it last sought. That offset shows which zip entry
/// calamine has opened for a sheet, which calamine's API doesn't tell.
pub struct TrackedReader<'a> {
    bytes: Cursor<&'a [u8]>,
    last_seek: &'a Cell<u64>,
}

impl<'a> TrackedReader<'a> {
    pub fn new(bytes: &'a [u8], last_seek: &'a Cell<u64>) -> Self {
        Self { bytes: Cursor::new(bytes), last_seek }
    }
}

impl Read for TrackedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }
}

impl Seek for TrackedReader<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(target).inspect(|offset| self.last_seek.set(*offset))
    }
}
