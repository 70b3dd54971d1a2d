//! Measures an XML part of an .xlsx file before the calamine crate reads it, and notes a
//! worksheet's hidden rows, which calamine doesn't report.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use super::{damaged, unpacks_too_far};
use crate::domain::error::Result;

const MAX_UNPACKED_BYTES: usize = 80 << 20;
/// Opening a file inside an .xlsx zip adds this many bytes to the count of unpacked bytes, so that
/// `MAX_UNPACKED_BYTES` also limits the number of files that we open.
const PART_BYTES: usize = 16 << 10;
/// The size limit on one XML tag or text node in an .xlsx file, several times Excel's longest cell.
const MAX_NODE_BYTES: u64 = 256 << 10;
const MAX_CELL_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 64;
/// The limit on what calamine keeps in memory while a workbook is open, mostly shared strings.
const MAX_HELD_BYTES: usize = 40 << 20;
/// About how much memory calamine needs for one string, besides the string's text.
const STRING_BYTES: usize = 32;

pub enum Kind {
    /// An XML file in the .xlsx zip that lists other files: the workbook's main file, or a file of
    /// relationships (`.rels`).
    Index,
    SharedStrings,
    /// A worksheet, with the sorted numbers of its hidden rows.
    Worksheet {
        hidden: Vec<u32>,
    },
    Unneeded,
}

/// The unpacked bytes and estimated memory that one .xlsx file has used so far, to compare with our
/// limits. Bytes are counted as they are unpacked, because a zip bomb can understate its size.
#[derive(Default)]
pub struct Budget {
    unpacked: usize,
    held: usize,
    sheets: usize,
    longest_relationship: usize,
}

/// What calamine does with the text inside an XML element.
#[derive(PartialEq)]
enum Text {
    HeldWithWorkbook,
    HeldWithCell,
    Ignored,
}

impl Budget {
    /// Counts one XML file of the .xlsx zip towards the size and memory limits, and returns its
    /// kind. A file that the import doesn't need is read only up to its root tag.
    pub fn check(&mut self, part: impl Read) -> Result<Kind> {
        self.unpacked += PART_BYTES;
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(part).take(0));
        xml.config_mut().expand_empty_elements = true;
        let (mut buffer, mut open, mut text_bytes) = (Vec::new(), Vec::new(), 0);
        let (mut root, mut rows) = (None, HiddenRows::default());
        loop {
            buffer.clear();
            xml.get_mut().set_limit(MAX_NODE_BYTES);
            let event = xml.read_event_into(&mut buffer);
            let node_bytes = MAX_NODE_BYTES - xml.get_ref().limit();
            self.unpacked += node_bytes as usize;
            if node_bytes == MAX_NODE_BYTES || open.len() > MAX_DEPTH || self.is_exceeded() {
                return Err(unpacks_too_far());
            }
            match event {
                Ok(Event::Start(tag)) => {
                    if matches!(root.get_or_insert_with(|| kind_of(&tag)), Kind::Unneeded) {
                        return Ok(Kind::Unneeded);
                    }
                    rows.follow(&tag);
                    open.push((self.charge(&tag), text_bytes));
                }
                Ok(Event::End(_)) => {
                    let (text, start) = open.pop().ok_or_else(|| damaged(()))?;
                    if text != Text::Ignored && text_bytes - start > MAX_CELL_BYTES {
                        return Err(unpacks_too_far());
                    }
                    if text == Text::HeldWithWorkbook {
                        self.held += text_bytes - start;
                    }
                }
                // Office saves some parts that we don't need in UTF-16, which doesn't parse here.
                Ok(Event::Eof) | Err(_) if root.is_none() => return Ok(Kind::Unneeded),
                Ok(Event::Eof) if open.is_empty() => break,
                Ok(Event::Eof) | Err(_) => return Err(damaged(())),
                Ok(_) => text_bytes += node_bytes as usize,
            }
        }
        if let Some(Kind::Worksheet { hidden }) = &mut root {
            *hidden = rows.numbers;
            hidden.sort_unstable();
        }
        Ok(root.unwrap_or(Kind::Unneeded))
    }

    /// Adds to `self.held` the memory that calamine keeps for the XML element that `tag` opens, and
    /// returns what calamine does with the text inside that element.
    fn charge(&mut self, tag: &BytesStart) -> Text {
        let tag_bytes = tag.attributes_raw().len();
        match tag.local_name().as_ref() {
            "c" => return Text::HeldWithCell,
            "si" => self.held += STRING_BYTES,
            "definedName" => self.held += 2 * STRING_BYTES + tag_bytes,
            "sheet" => {
                self.sheets += 1;
                self.held += 8 * STRING_BYTES + 3 * tag_bytes;
            }
            "Relationship" => {
                self.longest_relationship = self.longest_relationship.max(tag_bytes);
                self.held += 8 * STRING_BYTES + tag_bytes;
            }
            _ => return Text::Ignored,
        }
        Text::HeldWithWorkbook
    }

    fn is_exceeded(&self) -> bool {
        // For each sheet, calamine keeps a file path that it builds from two `<Relationship>` tags,
        // so the path takes at most twice the bytes of the longest such tag.
        let paths = self.sheets.saturating_mul(2 * self.longest_relationship);
        self.unpacked > MAX_UNPACKED_BYTES || self.held.saturating_add(paths) > MAX_HELD_BYTES
    }
}

fn kind_of(root: &BytesStart) -> Kind {
    match root.local_name().as_ref() {
        "workbook" | "Relationships" => Kind::Index,
        "sst" => Kind::SharedStrings,
        "worksheet" => Kind::Worksheet { hidden: Vec::new() },
        _ => Kind::Unneeded,
    }
}

/// Collects the numbers of a worksheet's rows that are hidden and have cells.
#[derive(Default)]
struct HiddenRows {
    numbers: Vec<u32>,
    current: u32,
    is_hidden: bool,
}

impl HiddenRows {
    fn follow(&mut self, tag: &BytesStart) {
        match tag.local_name().as_ref() {
            "row" => {
                let attribute = |name| Some(tag.try_get_attribute(name).ok()??.value);
                let number = attribute("r").and_then(|number| number.parse().ok());
                self.current = number.unwrap_or(self.current.saturating_add(1));
                self.is_hidden = attribute("hidden").is_some_and(|it| it == "1" || it == "true");
            }
            "c" if std::mem::take(&mut self.is_hidden) => self.numbers.push(self.current),
            _ => {}
        }
    }
}
