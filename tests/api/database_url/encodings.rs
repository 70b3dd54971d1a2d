//! Tests the service on Postgres databases whose encoding is not UTF8.

use super::fails;
use crate::support::*;

#[test]
fn an_encoding_that_lacks_some_letters_is_named_before_anything_is_created() {
    for encoding in ["LATIN1", "WIN1251", "EUC_JP"] {
        let db = Database::encoded_as(encoding);
        fails(&db.url, &format!("encoding is {encoding}"));
        assert_eq!(db.count("pg_namespace WHERE nspname = 'genie_access'"), 0);
    }
}

#[test]
fn sql_ascii_keeps_any_name() {
    let app = App::start_on(Database::encoded_as("SQL_ASCII"), &[]);
    let genie = Genie::create(&app, app.person("ada"), "小助手 Élodie");
    assert_eq!(genie.call("get-genie", json!({})).ok()["genie"]["name"], "小助手 Élodie");
}
