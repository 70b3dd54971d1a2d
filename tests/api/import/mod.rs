//! Tests the `read-addresses` API call, which extracts email addresses from a file or pasted text.

mod encodings;
mod exports;
mod headers;
mod lines;
mod properties;
mod sizes;
mod tables;
mod workbooks;
mod xlsx;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::support::*;

const A: &str = "ada@example.com";
const B: &str = "bob@example.com";
const BOSS: &str = "boss@example.com";

struct Importer {
    app: App,
    owner: Person,
}

impl Importer {
    fn start() -> Self {
        let app = App::start();
        Self { owner: app.person("owner"), app }
    }

    fn call(&self, params: Value) -> Reply {
        self.owner.call("read-addresses", params)
    }

    fn file(&self, bytes: impl AsRef<[u8]>) -> Reply {
        self.call(json!({"file": STANDARD.encode(bytes)}))
    }

    /// Imports `text`, after replacing the placeholders `$A`, `$B` and `$X` in it with the email
    /// addresses of Ada, Bob and the boss.
    fn text(&self, text: &str) -> Value {
        self.call(json!({"text": filled(text)})).ok()
    }

    /// Asserts that importing `text` yields `addresses`, and returns the response. `skipped` lists
    /// each row that must be skipped, as its number and a substring of the reported reason.
    #[track_caller]
    fn reads(&self, text: &str, addresses: &[&str], skipped: &[(u32, &str)]) -> Value {
        let reading = self.text(text);
        let actual = rows(&reading["skipped"]);
        let is_alike = |(actual, (row, reason)): (&Value, &(u32, &str))| {
            actual["row"] == *row && actual["reason"].as_str().unwrap().contains(reason)
        };
        assert_eq!(reading["addresses"], json!(addresses), "{text:?} gave {reading}");
        assert!(
            actual.len() == skipped.len() && actual.iter().zip(skipped).all(is_alike),
            "{text:?} gave {reading}"
        );
        reading
    }
}

fn filled(text: &str) -> String {
    text.replace("$A", A).replace("$B", B).replace("$X", BOSS)
}

/// Finds the import warning whose message contains `words`, and returns the addresses that it
/// lists.
#[track_caller]
fn warned(reading: &Value, words: &str) -> Value {
    let found =
        rows(&reading["warnings"]).into_iter().find(|it| text(&it["message"]).contains(words));
    found.unwrap_or_else(|| panic!("no warning of {words:?} in {reading}"))["addresses"].take()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn it_takes_exactly_one_of_file_and_text_and_base64_as_tools_write_it() {
    let importer = Importer::start();
    let encoded = STANDARD.encode(format!("{A}\n"));
    let (start, end) = encoded.split_at(8);

    for file in [
        format!("{start}\r\n{end}\n"),
        format!("data:text/csv;charset=utf-8;base64,{encoded}"),
        encoded.replace('=', ""),
    ] {
        assert_eq!(importer.call(json!({"file": file, "text": " "})).ok()["addresses"], json!([A]));
    }
    importer.call(json!({})).rejects("file");
    importer.call(json!({"file": encoded, "text": A})).rejects("text");
    importer.call(json!({"file": A})).rejects("base64");
}
