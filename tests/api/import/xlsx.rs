//! These helpers build .xlsx files for the import tests.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub fn zip(parts: &[(&str, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in parts {
        zip.start_file(*path, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Builds an .xlsx file. Each entry of `sheets` holds the attributes of a `<sheet>` element, and
/// the XML of that sheet's rows.
pub fn workbook(sheets: &[(&str, &str)], shared_strings: &str) -> Vec<u8> {
    let paths: Vec<_> = (0..sheets.len()).map(|n| format!("xl/worksheets/{n}.xml")).collect();
    let mut parts = vec![("xl/strings.xml", format!("<sst>{shared_strings}</sst>"))];
    let mut links =
        r#"<Relationship Id="s" Type="/sharedStrings" Target="strings.xml"/>"#.to_owned();
    let mut listed = String::new();
    for (n, ((attributes, rows), path)) in sheets.iter().zip(&paths).enumerate() {
        listed += &format!(r#"<sheet {attributes} r:id="r{n}"/>"#);
        links += &format!(r#"<Relationship Id="r{n}" Type="/worksheet" Target="/{path}"/>"#);
        parts.push((path, format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    parts.push(("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")));
    parts.push(("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")));
    zip(&parts)
}

/// Converts lines of comma-separated cells into the XML of a worksheet's rows.
pub fn rows(lines: &str) -> String {
    let cell = |text| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#);
    let row = |line: &str| {
        format!("<row>{}</row>", line.split(',').map(|it| cell(it.to_owned())).collect::<String>())
    };
    super::filled(lines).lines().map(row).collect()
}
