//! Tests a database in LATIN1, which earlier releases accepted and a first start now refuses.

use super::recording::Recording;
use crate::support::*;

#[test]
fn a_latin1_database_in_use_opens_with_a_warning() {
    for recording in Recording::each() {
        let db = Database::encoded_as("LATIN1");
        db.sql(&recording.read("dump.sql").replace(|letter| letter > 'ÿ', "?"));
        db.sql("DELETE FROM webhooks");
        let settings = Vec::from_iter(recording.pairs("settings").chain(recording.pairs("keys")));

        let app = App::start_on(db, &settings);

        assert!(app.server.logs().contains("encoding is LATIN1"));
        let owner = recording.caller("full key", &app.server);
        let id = &recording.secrets["genies"]["private"];
        let link =
            owner.call("create", json!({"id": id, "label": "Élodie"})).created()["grant"].take();
        let pass = &app.visitor().redeem(&text(&link["token"])).ok()["pass"];
        let verdict = app.visitor().call("check", json!({"id": id, "pass": pass})).ok();
        assert_eq!(verdict["allowed"], true);
        let found = owner.call("list", json!({"id": id, "search": "éLODIE"})).ok();
        assert_eq!(column(&rows(&found["grants"]), "id"), json!([link["id"]]));
    }
}
