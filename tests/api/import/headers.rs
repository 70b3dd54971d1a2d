//! Tests that the import tells a table's header from the titles and notes around it.

use super::*;

const CLASS: &str = "Pupil,School email,Parent email\nAda,$A,$X\nBob,$B,$X";

/// Imports the comma-separated `lines` in each way that a spreadsheet may save them: as they are,
/// with every row padded to one width, and as a workbook.
fn in_every_format(importer: &Importer, lines: &str) -> [Value; 3] {
    let commas = |line: &str| line.matches(',').count();
    let most = lines.lines().map(commas).max().unwrap();
    let pad = |line: &str| format!("{line}{}\n", ",".repeat(most - commas(line)));
    let workbook = xlsx::workbook(&[(r#"name="7B""#, &xlsx::rows(lines))], "");
    let padded: String = lines.lines().map(pad).collect();
    [importer.text(lines), importer.text(&padded), importer.file(workbook).ok()]
}

#[test]
fn a_title_is_not_taken_for_the_header() {
    let importer = Importer::start();
    let titles = [
        "Student emails",
        "Email",
        "Student emails\n",
        ",,Student emails",
        "Class 7B,Autumn,Student emails",
        "Student emails\nName of teacher,Phone",
        "Student emails\nClass 7B - teacher: smith@example.com",
        "Student emails\nExported by,smith@example.com",
        &"Student emails\n".repeat(25),
    ];
    let tables = [
        CLASS,
        "Parent email,School email,Pupil\n$X,$A,Ada\n$X,$B,Bob",
        "Kind,Acme email,Email of mother\nAda,$A,$X\nBob,$B,$X",
    ];
    for (title, table) in titles.iter().flat_map(|title| tables.map(|table| (title, table))) {
        for reading in in_every_format(&importer, &format!("{title}\n{table}")) {
            assert_eq!(reading["addresses"], json!([A, B]), "{title:?} {table:?} gave {reading}");
        }
    }
}

#[test]
fn neither_a_title_nor_a_vague_heading_chooses_among_columns_of_addresses() {
    let importer = Importer::start();
    for top in [
        "Student emails",
        "Student emails\nSchüler,Schule,Zuhause",
        "Class 7B,Autumn,Student emails\nSchüler,Schule,Zuhause",
        "Class 7B,Autumn,Student emails\nKid,School,Mum",
        "Pupil,Email (Year 7),Staff email",
        "Pupil,Acme email,Office email",
    ] {
        let lines = format!("{top}\nAda,$A,$X\nBob,$B,$X");
        for reading in in_every_format(&importer, &lines) {
            assert_eq!((&reading["addresses"], &reading["column"]), (&json!([]), &json!(null)));
            warned(&reading, "Pick the column");
        }
    }
}

#[test]
fn an_address_in_a_title_or_note_is_left_out_or_warned_of() {
    let importer = Importer::start();
    let captions = [
        "Class 7B - teacher: $X",
        "Class 7B - Mrs Smith <$X>",
        "Class 7B ($X)",
        "Teacher:,$X",
        "Class 7B, teacher: $X",
    ];
    let tables = [
        "Pupil,School email\nAda,$A\nBob,$B",
        "Email,Name\n$A,Ada\n$B,Bob",
        "Pupil,Parent email\nCy,$A\nDi,$B",
        "Email\n$A\n$B",
        "Ada,$A\nBob,$B",
        "$A\n$B",
        "Ada <$A>\nBob <$B>",
    ];
    for (caption, table) in captions.iter().flat_map(|it| tables.map(|table| (it, table))) {
        for lines in [format!("{caption}\n{table}"), format!("{table}\n\n{caption}")] {
            for reading in in_every_format(&importer, &lines) {
                let mut taken = rows(&reading["addresses"]);
                if taken.contains(&json!(BOSS)) {
                    assert_eq!(warned(&reading, "title or a note"), json!([BOSS]), "{lines:?}");
                }
                taken.retain(|address| address != BOSS);
                assert_eq!(taken, [A, B], "{lines:?} gave {reading}");
            }
        }
    }
    importer.reads(
        &format!("Class 7B - teacher: t@example.com\n{CLASS}"),
        &[A, B],
        &[(1, "above")],
    );
    importer.reads("Class 7B,$X\nPupil,Contact\nAda,$A", &[A], &[(1, "above")]);
    for list in ["Ada King $A\nBob Ray $B", "Ada: $A\nBob: $B"] {
        let reading = importer.text(&format!("Class 7B - teacher: $X\n{list}"));
        assert_eq!(warned(&reading, "title or a note"), json!([BOSS]));
    }
    assert_eq!(importer.reads("Ada: $A\nBob: $B", &[A, B], &[])["warnings"], json!([]));
}

#[test]
fn a_further_table_has_its_own_header_even_with_unknown_words() {
    let lines = "Name,Acme email,Parent email\nAda,$A,$X\nKind,Parent email,Acme email\nBob,$X,$B";

    for reading in in_every_format(&Importer::start(), lines) {
        assert_eq!(reading["addresses"], json!([A, B]), "{reading}");
    }
}

#[test]
fn a_further_table_of_other_peoples_addresses_is_warned_of() {
    for reading in
        in_every_format(&Importer::start(), "Name,Email\nAda,$A\nName,Parent email\nAda,$X")
    {
        assert_eq!(warned(&reading, "other people's"), json!([BOSS]));
    }
}

#[test]
fn a_row_that_only_mentions_email_is_not_a_header() {
    let text = "Name,Contact\nCy,will email later\nAda,$A\nDi,by mail\nBob,$B";

    Importer::start().reads(text, &[A, B], &[(2, "no address"), (4, "no address")]);
}
