//! Tests that only the newest 100 passes (access tokens) work, of those issued for one person's
//! access.

use crate::support::*;

/// Has `visitor` redeem `link` 300 times, and asserts that only the last 100 passes work, each with
/// `via` as its kind of access.
#[track_caller]
fn only_the_newest_hundred_work(genie: &Genie, link: &Grant, visitor: &Person, via: &str) {
    let passes: Vec<_> = (0..300).map(|_| visitor.enter(&link.token)).collect();

    let working = |hundred: &[String]| {
        let checks: Vec<_> =
            hundred.iter().map(|pass| json!({"id": genie.id, "pass": pass})).collect();
        let results = rows(&visitor.call("check-many", json!({"checks": checks})).ok()["results"]);
        results.iter().filter(|verdict| verdict["allowed"] == true && verdict["via"] == via).count()
    };
    assert_eq!(passes.chunks(100).map(working).collect::<Vec<_>>(), [0, 0, 100]);
    assert_eq!(genie.check_pass(&passes[199]), refused());
}

#[test]
fn an_owner_keeps_a_hundred_passes_for_each_genie() {
    let app = App::start();
    let genie = app.genie();
    let other = Genie::create(&app, genie.owner.clone(), "Other");
    let elsewhere = other.pass_for(&genie.owner);

    only_the_newest_hundred_work(&genie, &genie.grant(json!({})), &genie.owner, "owner");

    assert_eq!(other.check_pass(&elsewhere)["via"], "owner");
}

#[test]
fn an_agent_user_keeps_a_hundred_passes_beside_those_of_their_admission() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = genie.grant(json!({"expires_at": SOONER}));
    let admitted = ada.enter(&link.token);
    genie.add_user(&ada, None);

    only_the_newest_hundred_work(&genie, &link, &ada, "user");

    assert_eq!(genie.check_pass(&admitted), allowed("grant", Some(SOONER)));
}

#[test]
fn each_admission_keeps_a_hundred_passes() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = genie.grant(json!({}));
    let anothers = app.visitor().enter(&link.token);

    only_the_newest_hundred_work(&genie, &link, &ada, "grant");

    assert_eq!(genie.check_pass(&anothers), allowed("grant", None));
    assert_eq!(genie.listed(&link)["use_count"], 2);
}
