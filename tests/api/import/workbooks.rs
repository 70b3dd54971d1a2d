//! Tests importing email addresses from .xlsx files, including malicious files such as zip bombs.

use super::xlsx::workbook;
use super::*;

const NAME: &str = r#"name="Guests""#;

#[test]
fn shared_strings_runs_formulas_and_gaps_are_read() {
    let strings = "<si><t>Email</t><rPh><t>x</t></rPh></si><si/>\
                   <si><r><t>ada&#64;</t></r><r><t>example.com</t></r></si>";
    let sheet = filled(
        r#"<row r="2"><c r="C2" t="s"><v>0</v></c><c r="XFD2" s="1"/></row>
           <row r="3"><c r="A3"><v>7</v></c><c r="C3" t="s"><v>2</v></c></row>
           <row r="4" hidden="1"><c r="C4" t="str"><f>"$X"</f><v>Bob &lt;$B&gt;</v></c></row>
           <row r="9"><c r="A9"><v>8</v></c></row>"#,
    );

    let reading = Importer::start().file(workbook(&[(NAME, &sheet)], strings)).ok();

    assert_eq!((&reading["addresses"], &reading["column"]), (&json!([A, B]), &json!("Email")));
    assert_eq!(column(&rows(&reading["skipped"]), "row"), json!([9]));
    assert_eq!(warned(&reading, "hidden"), json!([B]));
}

#[test]
fn each_visible_sheet_is_read_and_named() {
    let sheets = [
        (r#"name="Notes""#, &*xlsx::rows("Read me first")),
        (NAME, &xlsx::rows("Spring launch\n\nName,Email\nAda,$A")),
        (r#"name="Left &amp; gone""#, &xlsx::rows("Email\n$B")),
        (r#"name="Old" state="hidden""#, &xlsx::rows("Email\n$X")),
    ];

    let reading = Importer::start().file(workbook(&sheets, "")).ok();

    assert_eq!((&reading["addresses"], &reading["skipped"]), (&json!([A, B]), &json!([])));
    assert_eq!(warned(&reading, "Left & gone"), json!([B]));
    assert_eq!(warned(&reading, "hidden sheet “Old”"), json!([]));
}

/// Rewrites a zip archive's headers, so that each entry larger than 1 MiB claims an uncompressed
/// size of 100 bytes.
fn with_false_sizes(mut zip: Vec<u8>) -> Vec<u8> {
    for start in 0..zip.len() - 28 {
        let offset = match &zip[start..start + 4] {
            b"PK\x03\x04" => 22,
            b"PK\x01\x02" => 24,
            _ => continue,
        };
        let size = &mut zip[start + offset..][..4];
        if u32::from_le_bytes((&*size).try_into().unwrap()) > 1 << 20 {
            size.copy_from_slice(&100_u32.to_le_bytes());
        }
    }
    zip
}

#[test]
fn a_workbook_that_unpacks_to_far_more_is_refused() {
    let importer = Importer::start();
    let sheet = |rows: &str, strings: &str| workbook(&[(NAME, rows)], strings);
    let long_string = format!("<si><t>{}</t></si>", "a".repeat(30_000));
    let blanks = sheet(&" ".repeat(2 << 20), "");

    for bomb in [
        &blanks,
        &sheet(&"<a>".repeat(1000), ""),
        &sheet(r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#, ""),
        &sheet(&r#"<row><c t="s"><v>0</v></c></row>"#.repeat(10_000), &long_string),
    ] {
        assert!(importer.file(bomb).fails_with(413, "VALIDATION_ERROR").contains("split it"));
    }
    assert!([400, 413].contains(&importer.file(with_false_sizes(blanks)).status));
}

#[test]
fn a_small_file_of_many_wide_tables_is_refused() {
    let importer = Importer::start();
    // The cell reference `BXX1` is in column 2,000, which makes the table that wide.
    let table = filled(
        r#"<row><c><v>Email</v></c></row><row><c><v>$A</v></c><c r="BXX1"><v>1</v></c></row>"#,
    );
    let xlsx = |tables| workbook(&[(NAME, &table.repeat(tables))], "");
    let csv = format!("Email{0}\n{A}{0}\n", ",x".repeat(1999)).repeat(251);

    assert_eq!(importer.file(xlsx(250)).ok()["addresses"], json!([A]));
    for file in [xlsx(11_000), csv.into_bytes()] {
        assert!(importer.file(file).fails_with(413, "VALIDATION_ERROR").contains("columns in all"));
    }
}
