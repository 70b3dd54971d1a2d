//! `search` in listings.

use crate::support::*;

#[test]
fn links_requests_and_events_are_found_by_their_words_in_any_case_and_with_no_wildcards() {
    let app = App::start();
    let genie = app.genie();
    for label in ["100% Launch", "Other"] {
        genie.grant(json!({"label": label}));
    }
    let request = json!({"id": genie.id, "email": "ada@example.com", "message": "For the LAUNCH"});
    app.visitor().call("request-access", request).ok();
    genie.ask("bob@example.com");
    let found = |search: &str| {
        [("list", "grants"), ("requests", "requests"), ("events", "events")].map(|(action, key)| {
            rows(&genie.call(action, json!({"search": search})).ok()[key]).len()
        })
    };

    assert_eq!(found("launch"), [1, 1, 2]);
    assert_eq!(found("%"), [1, 0, 1]);
    assert_eq!(found("BOB@"), [0, 1, 1]);
    assert_eq!(found("grant.created"), [0, 0, 2]);
    assert_eq!(found("_"), [0, 0, 0]);
    assert_eq!(found(""), [2, 2, 4]);
}
