//! Tests importing email addresses from large files, and which callers may send a large request
//! body.

use super::*;

const MOST: usize = 5 << 20;

#[test]
fn a_file_may_be_five_mebibytes_and_no_more() {
    let importer = Importer::start();
    let people: Vec<_> = (0..10_000).map(|n| format!("person{n}@example.com")).collect();
    let row = |person| format!("\"King, Ada\",{person},{BOSS},{}\r\n", "note ".repeat(90));
    let mut file =
        format!("Name,Email,Manager,Notes\r\n{}", people.iter().map(row).collect::<String>());
    file += &" ".repeat(MOST - file.len());

    assert_eq!(importer.file(&file).ok()["addresses"], json!(people));
    assert!(importer.file(file + " ").fails_with(413, "VALIDATION_ERROR").contains("5 MB"));
    for separator in [", ", " "] {
        assert_eq!(importer.text(&people.join(separator))["addresses"], json!(people));
    }
}

#[test]
fn a_table_is_read_by_its_header_or_refused_however_wide_it_is() {
    let importer = Importer::start();
    let widened = |lines: &[&str], more: &str, count: usize| {
        filled(
            &lines.iter().map(|line| format!("{line}{}\n", more.repeat(count))).collect::<String>(),
        )
    };
    let (headed, headless) = (["Email,Manager email", "$A,$X"], ["$A,$X", "$B,$X"]);

    assert_eq!(importer.file(widened(&headed, ",x", 1998)).ok()["addresses"], json!([A]));
    for (lines, more) in [(headed, ",x"), (headed, ","), (headless, ",x")] {
        let refusal = importer.file(widened(&lines, more, 1999));
        assert!(refusal.fails_with(413, "VALIDATION_ERROR").contains("2,000 columns"));
    }
}

fn begin(app: &App, credential: &str, framing: &str) -> Wire {
    let authorization = format!("Authorization: Bearer {credential}");
    Wire::asking(&app.server.url, "POST /genie-access", &[&authorization, framing])
}

#[test]
fn only_a_profile_is_waited_for_with_a_large_body() {
    let Importer { app, owner } = Importer::start();
    let check_key = owner.new_check_key();

    for credential in ["", SERVICE_KEY, &check_key] {
        assert_eq!(begin(&app, credential, "content-length: 2000000").head().status(), 413);
    }
    assert_eq!(begin(&app, "hg_live_guess", "content-length: 2000000").head().status(), 401);
    assert_eq!(begin(&app, &owner.new_key(), "content-length: 9000000").head().status(), 413);
}

#[test]
fn a_large_body_may_come_in_chunks() {
    let Importer { app, owner } = Importer::start();
    let body = format!(r#"{{"action":"read-addresses",{}"text":"{A}"}}"#, " ".repeat(2 << 20));

    let mut wire = begin(&app, &owner.new_key(), "transfer-encoding: chunked");
    wire.send_chunk(&body);
    wire.send_chunk("");

    assert_eq!(wire.head().status(), 200);
}

#[test]
fn a_profiles_second_large_body_is_turned_away_while_other_calls_and_profiles_go_on() {
    let importer = Importer::start();
    let key = importer.owner.new_key();

    let mut uploads = [(); 2].map(|()| begin(&importer.app, &key, "content-length: 7000000"));

    let refused = eventually("a refusal", || uploads.iter_mut().position(Wire::has_more));
    assert_eq!(uploads[refused].head().status(), 429);
    importer.reads(A, &[A], &[]);
    let padded = json!({"text": format!("{A}{}", " ".repeat(1 << 20))});
    importer.app.person("another").call("read-addresses", padded.clone()).ok();
    drop(uploads);
    eventually("room again", || (importer.call(padded.clone()).status == 200).then_some(()));
}
