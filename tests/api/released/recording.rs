//! Loads the files that were recorded from one earlier release, which is identified by the version
//! of its data format.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

pub struct Recording {
    pub version: u8,
    folder: PathBuf,
    pub secrets: Value,
}

impl Recording {
    pub fn v1() -> Self {
        Self::open(1)
    }

    pub fn v2() -> Self {
        Self::open(2)
    }

    pub fn each() -> impl Iterator<Item = Self> {
        (1..=2).map(Self::open)
    }

    fn open(version: u8) -> Self {
        // The tests loop over all data formats. In a failed test's output, the last line printed
        // here shows which format failed.
        println!("Format {version}");
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/api/released/v{version}"));
        let secrets = fs::read_to_string(folder.join("secrets.json")).unwrap();
        Self { version, folder, secrets: serde_json::from_str(&secrets).unwrap() }
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.join(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// Returns the recorded visitors in one group of `visitors.json`, keyed by the kind of visitor.
    pub fn visitors(&self, group: &str) -> serde_json::Map<String, Value> {
        let mut groups: Value = serde_json::from_str(&self.read("visitors.json")).unwrap();
        serde_json::from_value(groups[group].take()).unwrap()
    }

    /// Loads the recorded dump into a new database, without running any newer migrations.
    pub fn load(&self) -> Database {
        let db = Database::create();
        db.sql(&self.read("dump.sql"));
        db
    }

    /// Returns the names and values in one group of the recorded `secrets.json`.
    pub fn pairs(&self, group: &str) -> impl Iterator<Item = (&str, &str)> {
        pairs(&self.secrets[group])
    }

    #[track_caller]
    pub fn caller(&self, name: &str, server: &Server) -> Client {
        let mut client = Client::new(&server.url);
        for (header, value) in pairs(&self.secrets["callers"][name]) {
            let known = ["authorization", "x-user-id"].into_iter().find(|known| *known == header);
            client = client.header(known.unwrap(), value);
        }
        client
    }
}

#[track_caller]
fn pairs(object: &Value) -> impl Iterator<Item = (&str, &str)> {
    let entries = object.as_object().expect("a name that was recorded");
    entries.iter().map(|(name, value)| (name.as_str(), value.as_str().unwrap()))
}

/// Describes each difference between the `recorded` and the `actual` JSON, with its path under
/// `at`. Extra fields in an `actual` object are allowed, as they are backward compatible.
pub fn departures(at: &str, recorded: &Value, actual: &Value) -> Vec<String> {
    match (recorded, actual) {
        (Value::Object(recorded), Value::Object(actual)) => recorded
            .iter()
            .flat_map(|(name, value)| match actual.get(name) {
                Some(found) => departures(&format!("{at}.{name}"), value, found),
                None => vec![format!("{at}.{name} is missing")],
            })
            .collect(),
        (Value::Array(recorded), Value::Array(actual)) if recorded.len() != actual.len() => {
            vec![format!("{at} had {} items, and has {}", recorded.len(), actual.len())]
        }
        (Value::Array(recorded), Value::Array(actual)) => (recorded.iter().zip(actual).enumerate())
            .flat_map(|(index, (value, found))| departures(&format!("{at}[{index}]"), value, found))
            .collect(),
        _ if recorded == actual => Vec::new(),
        _ => vec![format!("{at} was {recorded}, and is {actual}")],
    }
}

#[test]
fn only_an_added_field_is_no_departure() {
    let count = |actual| departures("", &json!({"rows": [{"a": null}]}), &actual).len();
    assert_eq!(count(json!({"rows": [{"a": null, "b": 1}], "c": 2})), 0);
    for rows in [json!([{}]), json!([{"a": 1}]), json!([]), json!([{"a": null}, {}]), json!(null)] {
        assert_eq!(count(json!({"rows": rows})), 1, "{rows}");
    }
}
