//! Tests entering by a share link (`redeem`), and listing and deleting the records of those entries
//! (`list-admissions` and `delete-admission`).

use time::{Duration, OffsetDateTime};

use crate::support::*;

#[test]
fn redeem_spends_a_use_and_answers_with_the_genie_and_a_pass() {
    let app = App::start();
    let genie = app.genie();
    let url = "https://example.com/chat";
    genie.call("save-genie", json!({"url": url})).ok();
    let grant = genie.grant(json!({"expires_at": LATER}));

    let answer = app.visitor().redeem(&grant.token).ok();

    let pass = text(&answer["pass"]);
    let shown = json!({"id": genie.id, "name": "Helper", "url_name": "helper", "url": url});
    assert_eq!(answer, json!({"genie": shown, "pass": pass, "expires_at": LATER}));
    assert_eq!(genie.check_pass(&pass), allowed("grant", Some(LATER)));
    let row = genie.listed(&grant);
    assert_eq!(row["use_count"], 1);
    assert!(time_of(&row["last_used_at"]) >= time_of(&row["created_at"]));
}

#[test]
fn the_token_may_come_in_a_header() {
    let app = App::start();
    let genie = app.genie();
    let visitor = app.visitor().header("x-agent-access-token", &genie.grant(json!({})).token);

    assert_eq!(visitor.call("redeem", json!({})).ok()["genie"]["id"], genie.id);
}

#[test]
fn a_refused_redeem_spends_nothing() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let grant = genie.grant(json!({"max_uses": 1}));
    let redeem = |params| app.visitor().call("redeem", params);

    redeem(json!({})).rejects("token");
    redeem(json!({"token": grant.token, "colour": "red"})).rejects("colour");
    redeem(json!({"token": grant.token, "id": other.id})).turned_away("invalid");
    redeem(json!({"token": grant.token[..63]})).turned_away("invalid");
    redeem(json!({"token": "0".repeat(64)})).turned_away("invalid");
    redeem(json!({"id": genie.id})).turned_away("invalid");

    assert!(genie.admissions(&grant).is_empty());
    redeem(json!({"token": grant.token, "id": genie.id})).ok();
}

#[test]
fn of_fifty_visitors_at_once_on_two_instances_exactly_three_get_three_uses() {
    let app = App::start();
    let (genie, second) = (app.genie(), app.second_instance());
    let grant = genie.grant(json!({"max_uses": 3}));
    let doors = [app.visitor(), app.visitor().at(&second)];

    let replies = race(50, |lane| doors[lane % 2].redeem(&grant.token));

    let (inside, outside): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 200);
    outside.iter().for_each(|reply| reply.turned_away("exhausted"));
    assert_eq!((inside.len(), genie.admissions(&grant).len()), (3, 3));
    assert_eq!(genie.listed(&grant)["use_count"], 3);
}

#[test]
fn one_profile_redeeming_five_times_at_once_spends_one_use() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    for max_uses in [0, 1, 0, 1] {
        let grant = genie.grant(json!({"max_uses": max_uses}));
        for pass in race(5, |_| ada.enter(&grant.token)) {
            assert_eq!(genie.check_pass(&pass), allowed("grant", None));
        }
        assert_eq!(genie.listed(&grant)["use_count"], 1);
    }
}

#[test]
fn no_pass_survives_a_delete_that_races_with_its_redeem() {
    let app = App::start();
    let genie = app.genie();

    for _ in 0..5 {
        let grant = genie.grant(json!({}));
        let replies = race(8, |lane| match lane {
            0 => genie.owner.call("delete", json!({"id": grant.id})),
            _ => app.visitor().redeem(&grant.token),
        });

        replies[0].ok();
        for reply in &replies[1..] {
            match reply.body["pass"].as_str() {
                Some(pass) => assert_eq!(genie.check_pass(pass), refused()),
                None => reply.turned_away("invalid"),
            }
        }
    }
}

#[test]
fn showing_a_pass_gives_the_same_pass_back_for_free() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"max_uses": 1}));
    let pass = app.visitor().enter(&grant.token);
    let before = genie.listed(&grant);

    for params in
        [json!({"token": grant.token, "pass": pass}), json!({"id": genie.id, "pass": pass})]
    {
        assert_eq!(app.visitor().call("redeem", params).ok()["pass"], pass);
    }
    assert_eq!(genie.listed(&grant), before);
}

#[test]
fn a_pass_for_another_grant_or_a_made_up_one_does_not_make_entry_free() {
    let app = App::start();
    let genie = app.genie();
    let (grant, other) = (genie.grant(json!({})), genie.grant(json!({})));

    for pass in [app.visitor().enter(&other.token), "made up".to_owned()] {
        let answer = app.visitor().call("redeem", json!({"token": grant.token, "pass": pass})).ok();
        assert_ne!(answer["pass"], pass);
    }
    assert_eq!(genie.listed(&grant)["use_count"], 2);
}

#[test]
fn the_owner_and_an_agent_user_get_in_free_by_a_live_used_up_or_expired_link() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, None);
    let links = [json!({}), json!({"max_uses": 1}), json!({})].map(|params| genie.grant(params));
    app.visitor().enter(&links[1].token);
    genie.update(&links[2], json!({"expires_at": PAST}));
    let before = genie.grants();

    for link in &links {
        assert_eq!(genie.check_pass(&genie.owner.enter(&link.token))["via"], "owner");
        assert_eq!(genie.check_pass(&ada.enter(&link.token))["via"], "user");
    }
    assert_eq!(genie.grants(), before);
}

#[test]
fn a_profile_that_was_admitted_comes_back_without_the_token() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    ada.call("redeem", json!({"id": genie.id})).turned_away("invalid");

    ada.enter(&genie.grant(json!({"max_uses": 1})).token);

    assert_eq!(genie.check_pass(&genie.pass_for(&ada)), allowed("grant", None));
}

#[test]
fn an_owners_pass_lasts_a_day() {
    let app = App::start();
    let genie = app.genie();

    let answer = genie.call("redeem", json!({})).ok();

    let left = time_of(&answer["expires_at"]) - OffsetDateTime::now_utc();
    assert!((left - Duration::DAY).abs() < Duration::HOUR, "it lasts {left}");
    assert_eq!(
        genie.check_pass(&text(&answer["pass"])),
        allowed("owner", answer["expires_at"].as_str())
    );
}

#[test]
fn a_public_genie_gives_no_pass_and_spends_nothing() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"max_uses": 1}));
    genie.call("save-genie", json!({"is_public": true})).ok();

    for params in [json!({"token": grant.token}), json!({"id": genie.id})] {
        assert_eq!(app.visitor().call("redeem", params).ok().get("pass"), Some(&Value::Null));
    }
    assert_eq!(genie.listed(&grant)["use_count"], 0);
}

#[test]
fn lowering_the_limit_keeps_newcomers_out_and_those_inside_in() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({"max_uses": 5}));
    let pass = app.visitor().enter(&grant.token);
    ada.enter(&grant.token);

    for max_uses in [2, 1] {
        genie.update(&grant, json!({"max_uses": max_uses}));
        app.visitor().redeem(&grant.token).turned_away("exhausted");
        assert_eq!(genie.check_pass(&pass), allowed("grant", None));
        ada.enter(&grant.token);
    }
}

#[test]
fn admissions_are_listed_newest_first_with_the_profile_if_there_was_one() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({}));
    app.visitor().enter(&grant.token);
    ada.enter(&grant.token);

    let answer = genie.owner.call("list-admissions", json!({"id": grant.id})).ok();

    let expected = [(0, Some(&ada.id)), (1, None)].map(|(place, user_id)| {
        let row = &answer["admissions"][place];
        json!({"id": row["id"].as_i64().unwrap(), "user_id": user_id, "profile_name": user_id.map(|_| "ada"), "email": null,
               "created_at": a_time(&row["created_at"]), "last_seen_at": row["created_at"]})
    });
    assert_eq!(answer, json!({"admissions": expected}));
}

#[test]
fn delete_admission_puts_one_visitor_out_and_gives_no_use_back() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({"max_uses": 2}));
    let (stays, goes) = (app.visitor().enter(&grant.token), ada.enter(&grant.token));
    let admission = json!({"id": genie.admissions(&grant)[0]["id"]});

    let answer = genie.owner.call("delete-admission", admission.clone()).ok();

    assert_eq!(answer, json!({"deleted": true}));
    assert_eq!(genie.check_pass(&stays), allowed("grant", None));
    assert_eq!((genie.check_pass(&goes), genie.check_user(&ada)), (refused(), refused()));
    ada.redeem(&grant.token).turned_away("exhausted");
    genie.owner.call("delete-admission", admission).fails("NOT_FOUND");
}

#[test]
fn an_agent_user_who_comes_back_signed_out_with_their_pass_spends_nothing() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({"max_uses": 1}));
    genie.add_user(&ada, None);
    let pass = ada.enter(&grant.token);

    let again = app.visitor().call("redeem", json!({"token": grant.token, "pass": pass})).ok();

    assert_eq!((&again["pass"], &genie.listed(&grant)["use_count"]), (&json!(pass), &json!(0)));
}
