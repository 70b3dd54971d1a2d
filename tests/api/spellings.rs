//! Tests that all Unicode and Punycode spellings of an email address count as the same address,
//! both in new data and in data that the first release stored.

use crate::support::*;

const LENA: &str = "lena@grünwald.example";
const PUNYCODE: &str = "lena@xn--grnwald-o2a.example";
const MIGRATION: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/migrations/2026-12-20-000008_spellings");

/// Simulates an upgrade from the first release, which stored addresses without normalizing them. It
/// replaces the placeholders `first@example.com` and `second@example.com` with [`LENA`] and
/// [`PUNYCODE`], reruns the migration, and restarts. Returns `genie` on the restarted server.
fn upgrade(app: &mut App, genie: &Genie) -> Genie {
    app.mail();
    app.server.kill();
    for (stand_in, stored) in [("first@example.com", LENA), ("second@example.com", PUNYCODE)] {
        for (table, column) in [
            ("profiles", "email"),
            ("agent_access_grants", "email"),
            ("agent_access_requests", "email"),
            ("events", "email"),
            ("deliveries", "recipient"),
            ("deliveries", "about"),
        ] {
            app.db.sql(&format!(
                "UPDATE {table} SET {column} = '{stored}' WHERE {column} = '{stand_in}'"
            ));
        }
    }
    for script in ["down.sql", "up.sql"] {
        app.db.sql(&std::fs::read_to_string(format!("{MIGRATION}/{script}")).unwrap());
    }
    app.restart();
    genie.at(&app.server)
}

#[test]
fn a_request_in_punycode_is_approved_for_the_profile_in_unicode() {
    let app = App::start();
    let (genie, lena) = (app.genie(), app.person("lena"));
    app.readdress(&lena, LENA);

    genie.resolve(&genie.ask(PUNYCODE), "approved").ok();

    assert_eq!(genie.check_user(&lena), allowed("user", None));
    let both = genie
        .call("invite", json!({"emails": [LENA, PUNYCODE, "lena@gru\u{308}nwald.example"]}))
        .ok();
    assert_eq!(both["invited"], json!([{"email": LENA}]));
    let pass = app.visitor().enter(&genie.personal_grant(LENA).token);
    genie.delete_user(&lena);
    assert_eq!(genie.check_pass(&pass), refused());
}

#[test]
fn a_curly_apostrophe_is_straightened_and_a_typographic_dash_is_rejected_by_name() {
    let app = App::start();
    let (genie, person) = (app.genie(), app.person("o'hara"));

    let answer = genie
        .call("invite", json!({"emails": ["o’hara@example.com", "mary–jane@example.com"]}))
        .ok();

    assert_eq!(genie.check_user(&person), allowed("user", None));
    assert!(text(&answer["rejected"][0]["reason"]).contains("typographic dash"), "{answer}");
}

#[test]
fn a_stored_grant_in_the_other_spelling_binds_and_goes_with_its_profile() {
    let mut app = App::start();
    let (genie, lena) = (app.genie(), app.person("first"));
    let grants = [("first", SOONER), ("second", LATER)]
        .map(|(name, until)| genie.invite(&format!("{name}@example.com"), Some(until)));
    let passes = grants.each_ref().map(|grant| app.visitor().enter(&grant.token));

    let genie = upgrade(&mut app, &genie);

    assert_eq!(genie.check_user(&lena), allowed("user", Some(LATER)));
    for (grant, pass) in grants.iter().zip(&passes) {
        assert_eq!(genie.check_pass(pass), allowed("grant", Some(LATER)));
        app.visitor().enter(&grant.token);
    }
    genie.delete_user(&lena);
    assert_eq!(passes.map(|pass| genie.check_pass(&pass)), [refused(), refused()]);
}

#[test]
fn two_stored_grants_with_no_profile_become_one_that_both_links_open() {
    let mut app = App::start();
    let (genie, guest) = (app.genie(), app.person("guest"));
    let grants = [("first", SOONER), ("second", LATER)]
        .map(|(name, until)| genie.invite(&format!("{name}@example.com"), Some(until)));
    let passes: Vec<_> = grants
        .iter()
        .flat_map(|grant| [app.visitor().enter(&grant.token), guest.enter(&grant.token)])
        .collect();

    let genie = upgrade(&mut app, &genie);

    assert_eq!(column(&genie.grants(), "email"), json!([LENA]));
    assert_eq!(column(&genie.grants(), "use_count"), json!([4]));
    assert!(passes.iter().all(|pass| genie.check_pass(pass) == allowed("grant", Some(LATER))));
    for grant in &grants {
        app.visitor().call("get-genie", json!({"token": grant.token})).ok();
        app.visitor().enter(&grant.token);
    }

    genie.update(&genie.personal_grant(LENA), json!({"expires_at": PAST}));
    genie.invite(LENA, None);
    grants.iter().for_each(|grant| app.visitor().redeem(&grant.token).turned_away("invalid"));
    assert!(passes.iter().all(|pass| genie.check_pass(pass) == refused()));
}

#[test]
fn a_lapsed_grant_is_not_revived_by_its_live_twin() {
    let mut app = App::start();
    let genie = app.genie();
    let [lapsed, live] =
        ["first", "second"].map(|name| genie.invite(&format!("{name}@example.com"), None));
    let pass = app.visitor().enter(&lapsed.token);
    genie.update(&lapsed, json!({"expires_at": PAST}));

    let genie = upgrade(&mut app, &genie);

    assert_eq!(genie.check_pass(&pass), refused());
    app.visitor().redeem(&lapsed.token).turned_away("invalid");
    assert_eq!(genie.personal_grant(LENA).token, live.token);
}

#[test]
fn two_stored_profiles_both_keep_their_access_and_can_still_be_saved() {
    let mut app = App::start();
    let (genie, people) = (app.genie(), ["first", "second"].map(|name| app.person(name)));
    let grants = people.each_ref().map(|person| genie.invite(&person.email, None));

    let genie = upgrade(&mut app, &genie);

    for ((person, grant), email) in people.iter().zip(&grants).zip([LENA, PUNYCODE]) {
        assert_eq!(genie.check_user(person), allowed("user", None));
        app.visitor().enter(&grant.token);
        app.readdress(person, email);
        assert!(app.server.logs().contains(&person.id));
    }
    for person in people.iter().rev() {
        app.service().call("delete-profile", json!({"userId": person.id})).ok();
    }
    assert!(!app.db.dump().contains("lena@"));
}

#[test]
fn two_stored_requests_become_one_and_erasure_finds_either_spelling() {
    let mut app = App::start();
    let genie = app.genie();
    for name in ["first", "second"] {
        let request =
            json!({"id": genie.id, "email": format!("{name}@example.com"), "message": name});
        app.visitor().call("request-access", request).ok();
    }

    let genie = upgrade(&mut app, &genie);

    assert_eq!(column(&genie.requests(), "message"), json!(["first\n\nsecond"]));
    app.service().call("delete-profile", json!({"email": PUNYCODE})).ok();
    assert!(!app.db.dump().contains("lena@"));
}
