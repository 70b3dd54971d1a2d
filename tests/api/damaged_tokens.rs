//! Tests that one link whose stored token can't be decrypted harms no call about other links.

use crate::support::*;

fn damage(app: &App, link: &Grant) {
    app.db.sql(&format!(
        "UPDATE agent_access_grants SET token_sealed = token_sealed || 'x' WHERE id = {}",
        link.id
    ));
}

#[test]
fn the_link_is_listed_without_its_token_and_is_logged_and_still_works() {
    let app = App::start();
    let genie = app.genie();
    let [sound, damaged] = [(); 2].map(|()| genie.grant(json!({})));
    damage(&app, &damaged);

    let listed = genie.listed(&damaged);

    assert_eq!((listed.get("token"), listed.get("url")), (None, None));
    assert_eq!(genie.listed(&sound)["token"], sound.token);
    assert_eq!(genie.owner.call("get-grant", json!({"id": damaged.id})).ok()["grant"], listed);
    let refusal = genie.owner.call("get-qr-code", json!({"id": damaged.id}));
    assert!(refusal.fails("VALIDATION_ERROR").contains("damaged"));
    let names_it = format!(r#""grant_id":{}"#, damaged.id);
    let is_about_it = |line: &str| line.contains("can't be decrypted") && line.contains(&names_it);
    eventually("the log line", || app.server.logs().lines().any(is_about_it).then_some(()));
    app.visitor().enter(&damaged.token);
}

#[test]
fn its_person_can_be_listed_invited_again_and_erased() {
    let app = App::start();
    let genie = app.genie();
    let links = ["ada@example.com", "bob@example.com"].map(|email| genie.invite(email, None));
    let pass = app.visitor().enter(&links[0].token);
    links.iter().for_each(|link| damage(&app, link));

    let people = genie.call("list-people", json!({})).ok();
    assert_eq!(column(&rows(&people["people"]), "url"), json!([null, null]));
    app.visitor().call("resend-link", json!({"id": genie.id, "email": "ada@example.com"})).ok();
    app.visitor().enter(&genie.invite("ada@example.com", None).token);
    assert_eq!(genie.check_pass(&pass)["allowed"], true);
    app.service().call("delete-profile", json!({"email": "bob@example.com"})).ok();
}
