//! Tests that `delete-profile` erases one person's data, and leaves the data of any other person
//! who has had the same email address.

use super::{DESK, HOME, Moved};
use crate::support::*;

#[track_caller]
fn erase(app: &App, who: Value) {
    app.service().call("delete-profile", who).ok();
}

#[track_caller]
fn assert_forgotten(app: &App, address: &str) {
    let dump = app.db.dump();
    let traces: Vec<_> = dump.lines().filter(|line| line.contains(address)).collect();
    assert!(traces.is_empty(), "{traces:#?}");
}

#[test]
fn erasing_an_address_that_someone_left_takes_only_the_address_from_their_grant() {
    let moved = Moved::new();

    erase(&moved.app, json!({"email": DESK}));

    moved.assert_pat_is_untouched();
    assert_eq!(moved.assert_address_is_given_up(), moved.link.token);
    assert_forgotten(&moved.app, DESK);
    moved.app.visitor().enter(&moved.link.token);
}

#[test]
fn erasing_the_next_holder_of_an_address_leaves_the_earlier_one_untouched() {
    let moved = Moved::new();
    let quinn = moved.app.person("desk");

    erase(&moved.app, json!({"userId": quinn.id}));

    moved.assert_pat_is_untouched();
    assert_eq!(moved.assert_address_is_given_up(), moved.link.token);
    assert_forgotten(&moved.app, DESK);
}

#[test]
fn erasing_an_address_deletes_its_unbound_grants_and_its_requests_on_every_genie() {
    let app = App::start();
    let genies = [app.genie(), app.genie()];
    let passes = genies.each_ref().map(|genie| {
        for address in [HOME, DESK] {
            genie.resolve(&genie.ask(address), "approved").ok();
        }
        app.visitor().enter(&genie.personal_grant(DESK).token)
    });

    erase(&app, json!({"email": DESK}));

    for (genie, pass) in genies.iter().zip(passes) {
        assert_eq!(genie.check_pass(&pass), refused());
        assert_eq!(column(&genie.grants(), "email"), json!([HOME]));
        assert_eq!(column(&genie.requests(), "email"), json!([HOME]));
    }
    assert_forgotten(&app, DESK);
}

#[test]
fn erasing_a_profile_ends_its_access_on_every_genie_and_forgets_each_address_that_it_had() {
    let Moved { app, genie, pat, link, own_pass, link_pass } = Moved::new();
    let other = app.genie();
    let shared = other.grant(json!({}));
    let (admitted, bystander) = (pat.enter(&shared.token), app.visitor().enter(&shared.token));
    other.ask(HOME);

    erase(&app, json!({"userId": pat.id}));

    assert_eq!([genie.check_pass(&own_pass), genie.check_pass(&link_pass)], [refused(), refused()]);
    app.visitor().redeem(&link.token).turned_away("invalid");
    assert!(genie.users().is_empty() && genie.grants().is_empty() && other.requests().is_empty());
    assert_eq!(other.check_pass(&admitted), refused());
    assert_eq!(other.check_pass(&bystander), allowed("grant", None));
    assert_forgotten(&app, DESK);
    assert_forgotten(&app, HOME);
}

/// Has Pat request access from the address [`DESK`], be denied, and change address to [`HOME`].
/// Then someone else requests access from [`DESK`]. Returns Pat and the later request's id.
fn ask_before_and_after_a_move(app: &App, genie: &Genie) -> (Person, String) {
    let pat = app.person("desk");
    genie.resolve(&genie.ask(DESK), "denied").ok();
    app.readdress(&pat, HOME);
    (pat, genie.ask(DESK))
}

#[test]
fn erasing_a_profile_deletes_every_request_from_an_earlier_address_that_is_nobodys() {
    let app = App::start();
    let genie = app.genie();
    let (pat, _) = ask_before_and_after_a_move(&app, &genie);

    erase(&app, json!({"userId": pat.id}));

    assert_eq!(column(&genie.requests(), "email"), json!([]));
    assert_forgotten(&app, DESK);
}

#[test]
fn erasing_a_profile_keeps_the_later_requests_of_an_address_that_another_profile_has() {
    let app = App::start();
    let genie = app.genie();
    let (pat, later) = ask_before_and_after_a_move(&app, &genie);
    let quinn = app.person("desk");

    erase(&app, json!({"userId": pat.id}));

    assert_eq!(column(&genie.requests(), "id"), json!([later]));
    assert_eq!(quinn.call("me", json!({})).ok()["profile"]["email"], DESK);
    assert_forgotten(&app, HOME);
}

#[test]
fn erasing_a_profile_keeps_the_later_requests_and_the_grant_of_an_address_invited_since() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let (pat, later) = ask_before_and_after_a_move(&app, &genie);
    let link = other.invite(DESK, None);
    let pass = app.visitor().enter(&link.token);

    erase(&app, json!({"userId": pat.id}));

    assert_eq!(column(&genie.requests(), "id"), json!([later]));
    assert_eq!(other.personal_grant(DESK).token, link.token);
    assert_eq!(other.check_pass(&pass), allowed("grant", None));
}
