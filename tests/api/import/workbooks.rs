//! Tests importing email addresses from .xlsx files, including malicious files such as zip bombs.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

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

/// Returns the parts of a workbook whose only cell is a shared string with Ada's address.
fn parts_with_ada() -> Vec<(String, String)> {
    let sheet = r#"<row r="1"><c r="A1" t="s"><v>0</v></c></row>"#;
    xlsx::parts(&[(NAME, sheet)], &filled("<si><t>$A</t></si>"))
}

#[test]
fn a_workbook_is_read_whatever_its_parts_are_called() {
    let importer = Importer::start();
    for (old, new) in [
        ("xl/sharedStrings", "xl/SharedStrings"),
        ("sharedStrings.xml", "strings.xml"),
        ("workbook.xml", "workbook2.xml"),
        ("xl/", "book/"),
        ("xl/_rels/", "XL\\_rels\\"),
        ("/xl/worksheets", "Worksheets"),
        ("<sst>", r#"<sst uniqueCount="4000000000">"#),
        ("<sheetData>", r#"<dimension ref="A1:XFD1048576"/><sheetData>"#),
    ] {
        let file = xlsx::zip(&xlsx::replacing(&parts_with_ada(), old, new));
        assert_eq!(importer.file(file).ok()["addresses"], json!([A]), "{new}");
    }
}

#[test]
fn parts_that_hold_no_cells_are_not_read() {
    let font = format!(r#"<fonts><font><name val="{}"/></font></fonts>"#, "a".repeat(200_000));
    let styles = format!("<cellXfs>{}</cellXfs>", r#"<xf fontId="0"/>"#.repeat(10_000));
    let mut parts = parts_with_ada();
    parts.extend([
        // The unclosed root tag would make a reader of the styles refuse the workbook.
        ("xl/Styles.xml".into(), format!("<worksheet>{font}{styles}")),
        ("xl/pivotCache/records.xml".into(), format!("<records>{}", " ".repeat(2 << 20))),
        ("customXml/item1.xml".into(), "<\0a\0/\0>\0".into()),
    ]);

    assert_eq!(Importer::start().file(xlsx::zip(&parts)).ok()["addresses"], json!([A]));
}

#[test]
fn hidden_rows_belong_to_their_own_sheet() {
    let rows = |lines| xlsx::rows(lines).replace("</row><row>", r#"</row><row hidden="true">"#);
    let sheets = [(NAME, &*xlsx::rows("Email\n$A")), (r#"name="More""#, &rows("Email\n$B"))];

    let reading = Importer::start().file(workbook(&sheets, "")).ok();

    assert_eq!(warned(&reading, "hidden or filtered"), json!([B]));
}

#[test]
fn cells_far_apart_are_read_without_the_rectangle_between_them() {
    let sheet = r#"<row><c r="A1" t="str"><v>$A</v></c></row>
                   <row><c r="BXX1048576" t="str"><v>$B</v></c></row>"#;

    let reading = Importer::start().file(workbook(&[(NAME, &filled(sheet))], "")).ok();

    assert_eq!(reading["addresses"], json!([A, B]));
}

#[test]
fn sheets_that_share_one_part_are_refused() {
    let parts = xlsx::parts(&[(NAME, &xlsx::rows("$A")), (r#"name="Again""#, "")], "");
    let file = xlsx::zip(&xlsx::replacing(&parts, r#"r:id="r1""#, r#"r:id="r0""#));

    assert!(Importer::start().file(file).fails("VALIDATION_ERROR").contains("damaged"));
}

#[test]
fn a_damaged_workbook_is_read_or_refused_and_never_fails_the_server() {
    let importer = Importer::start();
    for seed in 0..400 {
        let (mut random, mut parts) = (StdRng::seed_from_u64(seed), parts_with_ada());
        let index = random.random_range(0..parts.len());
        let xml = &mut parts[index].1;
        let at = random.random_range(0..xml.len());
        let scraps = ["", "<", "\"", "/", "&", "é", "99999999999", "<c>", "</row>"];
        if seed % 2 == 0 {
            xml.replace_range(at..=at, scraps[random.random_range(0..scraps.len())]);
        }
        let mut file = xlsx::zip(&parts);
        if seed % 2 == 1 {
            let at = random.random_range(0..file.len());
            file[at] = random.random();
        }

        assert!([200, 400, 413].contains(&importer.file(file).status), "seed {seed}");
    }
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
    let long_cell = format!("<row><c><is>{}</is></c></row>", long_string.repeat(40));
    let long_path = format!("/{}", "a".repeat(200_000));
    let many_sheets = xlsx::parts(&[(NAME, ""); 200], "");

    for bomb in [
        &blanks,
        &sheet(&long_cell, ""),
        &sheet("", &"<si/>".repeat(1_400_000)),
        &xlsx::zip(&xlsx::replacing(&many_sheets, "/xl/worksheets/0.xml", &long_path)),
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
