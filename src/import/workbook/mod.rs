mod cells;
mod package;

use std::collections::HashMap;

use super::reading::shortened;
use super::row::Sheet;
use super::unsupported;
use crate::domain::error::Result;
use cells::Cells;
use package::{Node, Package, attribute, damaged, unpacks_too_far};

const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONSHIPS: &str = "xl/_rels/workbook.xml.rels";
const MAX_PARTS: usize = 2000;
const OTHER_FORMATS: [(&str, &str); 4] = [
    ("content.xml", "an OpenDocument file, such as .ods"),
    ("Index/Document.iwa", "an Apple document, such as .numbers"),
    ("xl/workbook.bin", "a binary workbook (.xlsb)"),
    ("word/document.xml", "a Word document"),
];

struct Relationship {
    kind: String,
    path: String,
}

pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    let mut package = Package::open(bytes)?;
    if !package.has(WORKBOOK) {
        let format = OTHER_FORMATS.iter().find(|(path, _)| package.has(path));
        return Err(unsupported(format.map_or("a zip archive", |(_, kind)| kind)));
    }
    let parts = parts(&mut package)?;
    let mut cells = Cells::default();
    if let Some(strings) = parts.values().find(|part| part.kind.ends_with("/sharedStrings")) {
        cells.read_shared_strings(&mut package, &strings.path)?;
    }
    let mut sheets = Vec::new();
    for (id, sheet) in listed_sheets(&mut package)? {
        let part = parts.get(&id).ok_or_else(|| damaged(()))?;
        sheets.push(Sheet { rows: cells.read_rows(&mut package, &part.path)?, ..sheet });
    }
    Ok(sheets)
}

/// Lists the files inside an .xlsx zip archive, such as its sheets, by their relationship ids.
fn parts(package: &mut Package) -> Result<HashMap<String, Relationship>> {
    let (mut parts, mut bytes) = (HashMap::new(), 0);
    package.walk(RELATIONSHIPS, |node| {
        if let Node::Start("Relationship", tag) = node {
            let [id, kind, target] =
                ["Id", "Type", "Target"].map(|name| attribute(tag, name).unwrap_or_default());
            let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), Into::into);
            bytes += tag.attributes_raw().len();
            parts.insert(id, Relationship { kind, path });
        }
        if parts.len() > MAX_PARTS || bytes > 1 << 20 { Err(unpacks_too_far()) } else { Ok(()) }
    })?;
    Ok(parts)
}

/// Lists an .xlsx file's sheets, still empty, each with the id of the zip entry holding its rows.
fn listed_sheets(package: &mut Package) -> Result<Vec<(String, Sheet<'static>)>> {
    let mut sheets = Vec::new();
    package.walk(WORKBOOK, |node| {
        if let Node::Start("sheet", tag) = node {
            let short = |name| attribute(tag, name).map(|value| shortened(&value, 100));
            let is_hidden = short("state").is_some_and(|state| state != "visible");
            let sheet = Sheet { name: short("name"), is_hidden, rows: Vec::new() };
            sheets.push((short("id").unwrap_or_default(), sheet));
        }
        if sheets.len() > MAX_PARTS { Err(unpacks_too_far()) } else { Ok(()) }
    })?;
    Ok(sheets)
}
