//! These helpers build .xlsx files for the import tests.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

pub fn zip(parts: &[(impl AsRef<str>, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in parts {
        let options = SimpleFileOptions::default().compression_level(Some(1));
        zip.start_file(path.as_ref(), options).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Builds an .xlsx file. Each entry of `sheets` holds the attributes of a `<sheet>` element, and
/// the XML of that sheet's rows.
pub fn workbook(sheets: &[(&str, &str)], shared_strings: &str) -> Vec<u8> {
    zip(&parts(sheets, shared_strings))
}

/// Returns the paths and contents of the files that [`workbook`] zips. The sheets' files come in
/// reverse order, so that a reader can't match them to the sheets by position.
pub fn parts(sheets: &[(&str, &str)], shared_strings: &str) -> Vec<(String, String)> {
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#)
    };
    let (mut parts, mut listed) = (Vec::new(), String::new());
    let mut links = link("s", "sharedStrings", "sharedStrings.xml");
    for (n, (attributes, rows)) in sheets.iter().enumerate() {
        let path = format!("xl/worksheets/{n}.xml");
        listed += &format!(r#"<sheet {attributes} r:id="r{n}"/>"#);
        links += &link(&format!("r{n}"), "worksheet", &format!("/{path}"));
        parts.insert(0, (path, format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    let main = link("w", "officeDocument", "xl/workbook.xml");
    let others = [
        ("_rels/.rels", format!("<Relationships>{main}</Relationships>")),
        ("xl/sharedStrings.xml", format!("<sst>{shared_strings}</sst>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
    ];
    parts.extend(others.map(|(path, content)| (path.to_owned(), content)));
    parts
}

/// Replaces the text `old` with `new` in the paths and the contents of a workbook's `parts`.
pub fn replacing(parts: &[(String, String)], old: &str, new: &str) -> Vec<(String, String)> {
    parts.iter().map(|(path, xml)| (path.replace(old, new), xml.replace(old, new))).collect()
}

/// Converts lines of comma-separated cells into the XML of a worksheet's rows.
pub fn rows(lines: &str) -> String {
    let cell = |text| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#);
    let row = |line: &str| {
        format!("<row>{}</row>", line.split(',').map(|it| cell(it.to_owned())).collect::<String>())
    };
    super::filled(lines).replace('<', "&lt;").lines().map(row).collect()
}
