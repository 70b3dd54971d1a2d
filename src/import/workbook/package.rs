//! Streams the XML files in an .xlsx zip. The bytes unpacked are counted and capped, because a zip
//! bomb can understate its size.

use std::io::{BufReader, Cursor, Read};

use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::domain::error::{Error, Result};
use crate::import::{too_large, unsupported};

const MAX_UNPACKED_BYTES: u64 = 80 << 20;
/// The size limit on one XML tag or text node in an .xlsx file, several times Excel's longest cell.
const MAX_NODE_BYTES: u64 = 256 << 10;
const MAX_DEPTH: usize = 64;
/// Each file opened in an .xlsx zip counts as this many unpacked bytes, to limit how many we open.
const PART_BYTES: u64 = 64 << 10;

pub enum Node<'a> {
    Start(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    End(&'a str),
}

pub struct Package<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    unpacked: u64,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, unpacked: 0 })
    }

    pub fn has(&self, path: &str) -> bool {
        self.zip.index_for_name(path).is_some()
    }

    pub fn walk(&mut self, path: &str, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
        let part = self.zip.by_name(path).map_err(damaged)?;
        self.unpacked += PART_BYTES;
        if self.unpacked.saturating_add(part.size()) > MAX_UNPACKED_BYTES {
            return Err(unpacks_too_far());
        }
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(part).take(0));
        let (mut buffer, mut depth) = (Vec::new(), 0_usize);
        loop {
            buffer.clear();
            xml.get_mut().set_limit(MAX_NODE_BYTES);
            let event = xml.read_event_into(&mut buffer);
            let unused = xml.get_ref().limit();
            self.unpacked += MAX_NODE_BYTES - unused;
            if unused == 0 || self.unpacked > MAX_UNPACKED_BYTES || depth > MAX_DEPTH {
                return Err(unpacks_too_far());
            }
            match event.map_err(damaged)? {
                Event::Start(tag) => {
                    depth += 1;
                    visit(Node::Start(tag.local_name().as_ref(), &tag))?;
                }
                Event::Empty(tag) => {
                    visit(Node::Start(tag.local_name().as_ref(), &tag))?;
                    visit(Node::End(tag.local_name().as_ref()))?;
                }
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    visit(Node::End(tag.local_name().as_ref()))?;
                }
                Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::GeneralRef(name) => match name.resolve_char_ref().map_err(damaged)? {
                    Some(letter) => visit(Node::Text(letter.encode_utf8(&mut [0; 4])))?,
                    None => {
                        let text = resolve_predefined_entity(&name.xml10_content());
                        visit(Node::Text(text.ok_or_else(|| damaged(()))?))?;
                    }
                },
                Event::Eof if depth > 0 => return Err(damaged(())),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let mut readable = all.with_checks(false).map_while(|it| it.ok());
    let found = readable.find(|it| it.key.local_name().as_ref() == name)?;
    unescape(&found.value).ok().map(Into::into)
}

pub fn damaged<Cause>(_: Cause) -> Error {
    unsupported("a damaged or incomplete workbook")
}

pub fn unpacks_too_far() -> Error {
    too_large("unpacks to far more than 5 MB")
}
