//! Tests filtering the API's listings by the `search` parameter.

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

#[test]
fn letters_outside_ascii_are_found_in_any_case_though_the_database_has_no_locale() {
    let app = App::start();
    let genie = app.genie();
    for name in ["Élodie", "Иван", "ΟΔΟΣ", "İpek", "STRAẞE", "Zoe\u{308}"] {
        let person = app.person(&unique_name());
        let profile = json!({"userId": person.id, "email": person.email, "full_name": name});
        app.service().call("save-profile", profile).ok();
        genie.add_user(&person, None);
        genie.grant(json!({"label": name}));
        let request = json!({"id": genie.id, "email": new_address(), "message": name});
        app.visitor().call("request-access", request).ok();
    }
    let listings = [
        ("list-people", "people"),
        ("list", "grants"),
        ("requests", "requests"),
        ("events", "events"),
    ];

    for search in [
        "élodie",
        "ÉLODIE",
        "иван",
        "ИВАН",
        "οδος",
        "οδοσ",
        "ipek",
        "straße",
        "zoë",
        "e\u{301}lodie",
    ] {
        let found = listings.map(|(action, key)| {
            rows(&genie.call(action, json!({"search": search})).ok()[key]).len()
        });
        assert_eq!(found, [1, 1, 1, 2], "{search}");
        assert_eq!(genie.call("count-people", json!({"search": search})).ok()["all"], 1);
    }
}
