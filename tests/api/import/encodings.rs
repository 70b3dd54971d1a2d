//! Tests importing email addresses from files in various text encodings, and from binary files.

use super::*;

const TEXT: &str = "Name,Email\r\nZoé,zoe@example.com\r\nJosé,josé@example.com\r\n";
const BOTH: [&str; 2] = ["zoe@example.com", "josé@example.com"];

#[test]
fn utf8_and_utf16_are_read_with_or_without_a_mark() {
    let importer = Importer::start();
    for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
        for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into()] {
            let reading = importer.file(bytes).ok();
            assert_eq!((&reading["addresses"], &reading["warnings"]), (&json!(BOTH), &json!([])));
        }
    }
}

#[test]
fn a_guessed_code_page_is_mentioned_only_where_it_spells_an_address() {
    let importer = Importer::start();
    let legacy = |text: &str| importer.file(encoding_rs::WINDOWS_1252.encode(text).0).ok();

    assert_eq!(legacy(TEXT)["addresses"], json!(BOTH));
    assert_eq!(warned(&legacy(TEXT), "encoding"), json!([BOTH[1]]));
    assert_eq!(legacy("Name,Email\nZoé,zoe@example.com")["warnings"], json!([]));
}

#[test]
fn utf8_that_was_once_misread_as_a_code_page_is_reported() {
    let garbled: String = TEXT.bytes().map(char::from).collect();

    Importer::start().reads(&garbled, &BOTH[..1], &[(3, "was lost")]);
}

#[test]
fn a_stray_control_character_spoils_only_an_address_that_holds_it() {
    let importer = Importer::start();
    for control in ('\0'..' ').chain(['\x7f']).filter(|it| !"\t\n\r".contains(*it)) {
        let text = format!("Email,Notes\n$A,a{control}b\ncy{control}di@example.com,\n$B,{control}");

        let reading = importer.file(filled(&text)).ok();

        assert_eq!(reading["addresses"], json!([A, B]), "{control:?}");
        assert_eq!(column(&rows(&reading["skipped"]), "row"), json!([3]), "{control:?}");
    }
}

#[test]
fn markup_in_a_cell_does_not_make_a_file_a_web_page() {
    let importer = Importer::start();
    for text in ["Notes,Email\n\"<table><tr>\",$A", "<$A>", "Email,Notes\n$A,\"\n<html>\""] {
        assert_eq!(importer.file(filled(text)).ok()["addresses"], json!([A]), "{text:?}");
    }
}

#[test]
fn another_format_is_refused_with_its_name_and_a_remedy() {
    let importer = Importer::start();
    let zip = |path: &str| xlsx::zip(&[(path, A.to_owned())]);
    for (name, bytes) in [
        (".xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec()),
        ("PDF", b"%PDF-1.7\n".to_vec()),
        ("rich-text", b"{\\rtf1\\ansi ".to_vec()),
        ("picture", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec()),
        ("UTF-32", b"\xff\xfe\0\0a\0\0\0".to_vec()),
        ("damaged", b"PK\x03\x04\x14\0\x06\0".to_vec()),
        (".ods", zip("content.xml")),
        (".numbers", zip("Index/Document.iwa")),
        ("binary", (0..=255).cycle().take(1000).collect()),
        ("web page", format!("<table><tr><td>{A}</td></tr></table>").into()),
        ("web page", utf16(&format!("\r\n<HTML xmlns:o='x'>\n<td>\n{A}\n"), u16::to_le_bytes)),
        ("web page", format!("MIME-Version: 1.0\n\n<html>\n<td>{A}</td>").into()),
        ("XML", format!("<?xml version='1.0'?><Workbook><Data>{A}</Data></Workbook>").into()),
        ("zip archive", zip("people.csv")),
    ] {
        let message = importer.file(bytes).fails("VALIDATION_ERROR");
        assert!(message.contains(name) && message.contains("CSV UTF-8"), "{message}");
    }
}
