//! Tests the `check` API call, which says whether a visitor may use a Genie.

use crate::support::*;

#[test]
fn an_unknown_visitor_gets_into_a_genie_only_while_it_is_public() {
    let app = App::start();
    let genie = app.genie();

    for (is_public, verdict) in [(true, allowed("public", None)), (false, refused())] {
        genie.call("save-genie", json!({"is_public": is_public})).ok();
        assert_eq!(app.visitor().call("check", json!({"id": genie.id})).ok(), verdict);
        assert_eq!(genie.check_pass("made up"), verdict);
    }
}

#[test]
fn the_owner_is_allowed_and_a_stranger_is_not() {
    let app = App::start();
    let genie = app.genie();

    assert_eq!(genie.check_user(&genie.owner), allowed("owner", None));
    assert_eq!(genie.check_user(&app.person("ada")), refused());
    assert_eq!(genie.call("check", json!({"userId": NO_SUCH_ID})).ok(), refused());
}

#[test]
fn the_owners_credential_says_nothing_about_the_visitor() {
    let app = App::start();
    let genie = app.genie();
    let backend = app.visitor().bearer(&genie.owner.new_key());

    for caller in [&backend, &genie.owner] {
        for params in [json!({"id": genie.id}), json!({"id": genie.id, "pass": "", "userId": null})]
        {
            assert_eq!(caller.call("check", params).ok(), nobody_named());
        }
    }
    let checks = json!({"checks": [{"id": genie.id}, {"id": genie.id, "pass": "made up"}]});
    assert_eq!(
        backend.call("check-many", checks).ok()["results"],
        json!([nobody_named(), refused()])
    );
    genie.call("save-genie", json!({"is_public": true})).ok();
    assert_eq!(genie.call("check", json!({})).ok(), allowed("public", None));
}

#[test]
fn only_that_profile_the_owner_or_the_service_may_ask_about_a_profile() {
    let app = App::start();
    let (genie, ada, bob) = (app.genie(), app.person("ada"), app.person("bob"));
    genie.add_user(&ada, None);
    genie.add_user(&bob, None);
    let ask = |caller: &Client| caller.call("check", json!({"id": genie.id, "userId": ada.id}));

    for caller in [&app.service(), &ada, &genie.owner] {
        assert_eq!(ask(caller).ok(), allowed("user", None));
    }
    ask(&bob).fails("FORBIDDEN");
    ask(&app.visitor()).fails("UNAUTHORIZED");
}

#[test]
fn check_takes_a_profile_or_a_pass_but_not_both() {
    let app = App::start();
    let genie = app.genie();
    let pass = genie.pass_for(&genie.owner);

    genie.call("check", json!({"userId": genie.owner.id, "pass": pass})).rejects("pass");
}

#[test]
fn a_pass_opens_one_genie_and_is_no_credential_or_token() {
    let app = App::start();
    let genie = app.genie();
    let sibling = Genie::create(&app, genie.owner.clone(), "Sibling");
    let grant = genie.grant(json!({}));

    for pass in [app.visitor().enter(&grant.token), genie.pass_for(&genie.owner)] {
        assert_eq!(sibling.check_pass(&pass), refused());
        app.visitor().bearer(&pass).call("me", json!({})).fails("INVALID_TOKEN");
        app.visitor().redeem(&pass).turned_away("invalid");
    }
    assert_eq!(genie.check_pass(&grant.token), refused());
}

#[test]
fn a_grant_deleted_through_one_instance_fails_at_once_on_another() {
    let app = App::start();
    let (genie, second) = (app.genie(), app.second_instance());
    let grant = genie.grant(json!({}));
    let pass = app.visitor().enter(&grant.token);
    let check =
        || app.visitor().at(&second).call("check", json!({"id": genie.id, "pass": pass})).ok();
    assert_eq!(check(), allowed("grant", None));

    genie.delete(&grant);

    assert_eq!(check(), refused());
}

#[test]
fn an_expired_grant_puts_everyone_out_until_its_expiry_is_moved() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({}));
    let pass = ada.enter(&grant.token);

    genie.update(&grant, json!({"expires_at": PAST}));
    assert_eq!((genie.check_pass(&pass), genie.check_user(&ada)), (refused(), refused()));
    ada.call("redeem", json!({"token": grant.token, "pass": pass})).turned_away("expired");

    genie.update(&grant, json!({"expires_at": null}));
    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
}

#[test]
fn access_ends_the_moment_the_databases_clock_passes_its_expiry() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({}));
    let pass = app.visitor().enter(&grant.token);
    let expiry = app.db.sql("SELECT now() + interval '2 seconds'").remove(0);
    let lapsed = || app.db.sql(&format!("SELECT now() > '{expiry}'")) == ["t"];
    let verdicts = || [genie.check_pass(&pass), genie.check_user(&ada)];

    genie.update(&grant, json!({"expires_at": expiry}));
    genie.add_user(&ada, Some(&expiry));
    let _worker_stopped = app.db.hold("LOCK deliveries");

    // `lapsed()` is evaluated after the checks, so that the assertion still holds on a machine so
    // slow that the access has already expired.
    assert!(verdicts().iter().all(|verdict| verdict["allowed"] == true) || lapsed());
    eventually("the expiry", || lapsed().then_some(()));
    assert_eq!(verdicts(), [refused(), refused()]);
}

#[test]
fn the_verdict_describes_the_way_in_that_lasts_longest() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({"expires_at": LATER}));
    let pass = ada.enter(&grant.token);

    genie.add_user(&ada, Some(SOONER));
    assert_eq!(genie.check_user(&ada), allowed("grant", Some(LATER)));

    genie.update_user(&ada, None);
    assert_eq!(genie.check_user(&ada), allowed("user", None));

    genie.delete(&grant);
    assert_eq!(genie.check_user(&ada), allowed("user", None));
    assert_eq!(genie.check_pass(&pass), refused());
}

#[test]
fn an_owners_pass_stops_after_its_day() {
    let app = App::start();
    let genie = app.genie();
    let pass = genie.pass_for(&genie.owner);

    app.db.sql("UPDATE passes SET expires_at = expires_at - interval '23 hours'");
    assert_eq!(genie.check_pass(&pass)["via"], "owner");
    app.db.sql("UPDATE passes SET expires_at = expires_at - interval '1 hour'");
    assert_eq!(genie.check_pass(&pass), refused());
}
