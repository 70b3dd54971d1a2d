//! Tests share links that require visitors to verify an email address.

use super::*;

#[test]
fn a_domain_admits_only_its_own_addresses_in_any_spelling() {
    let app = App::start();
    let genie = app.genie();
    let link =
        genie.grant(json!({"domains": "@Example.COM, xn--grnwald-o2a.example; example.com"}));
    let ask =
        |email| app.visitor().call("request-code", json!({"token": link.token, "email": email}));

    let listed = genie.listed(&link);
    assert_eq!(listed["domains"], json!(["example.com", "grünwald.example"]));
    assert_eq!(listed["require_email"], true);
    app.visitor().redeem(&link.token).turned_away("email_required");
    for email in
        ["a@sub.example.com", "a@notexample.com", "a@example.com.evil.io", "example.com@evil.io"]
    {
        ask(email).turned_away("email_not_allowed");
        let claim = json!({"token": link.token, "email": email, "code": "123456"});
        app.visitor().call("redeem", claim).turned_away("email_not_allowed");
    }
    ask("lena@GRÜNWALD.example").ok();
    assert_eq!(genie.check_pass(&app.enter_as(&link.token, ADA)), allowed("grant", None));
}

#[test]
fn settings_that_cannot_be_meant_are_refused() {
    let app = App::start();
    let genie = app.genie();

    for domain in ["*.example.com", ".example.com", "com", ADA, "https://example.com", "a b.com"] {
        genie.call("create", json!({"domains": [domain]})).rejects("domains");
    }
    genie.call("create", json!({"domains": ["a.io"], "require_email": false})).rejects("domains");
    let personal = genie.invite(ADA, None);
    genie.owner.call("update", json!({"id": personal.id, "domains": ["a.io"]})).rejects("domains");
}

#[test]
fn turning_it_on_keeps_in_those_who_are_in_and_turning_it_off_removes_the_domains() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({}));
    let pass = app.visitor().enter(&link.token);
    let asks = |changes| {
        let grant = genie.update(&link, changes);
        json!([grant["require_email"], grant["domains"]])
    };

    assert_eq!(asks(json!({"domains": ["a.io"]})), json!([true, ["a.io"]]));
    assert_eq!(asks(json!({"label": "Class"})), json!([true, ["a.io"]]));
    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
    app.visitor().call("redeem", json!({"token": link.token, "pass": pass})).ok();
    app.visitor().redeem(&link.token).turned_away("email_required");

    assert_eq!(asks(json!({"domains": null})), json!([true, []]));
    asks(json!({"domains": ["a.io"]}));
    assert_eq!(asks(json!({"require_email": false})), json!([false, []]));
    app.visitor().enter(&link.token);
}

#[test]
fn a_forwarded_invitation_is_useless_and_inviting_again_keeps_it_so() {
    let app = App::start();
    let genie = app.genie();
    genie.call("invite", json!({"emails": [ADA], "require_email": true})).ok();
    assert!(app.only_mail_to(ADA).text.contains("only for your address"));
    let link = genie.invite(ADA, None);

    app.visitor().redeem(&link.token).turned_away("email_required");
    app.person("eve").redeem(&link.token).turned_away("email_not_allowed");
    let as_eve = json!({"token": link.token, "email": "eve@example.com"});
    app.visitor().call("request-code", as_eve).turned_away("email_not_allowed");
    assert_eq!(genie.check_pass(&app.enter_as(&link.token, ADA)), allowed("grant", None));
}

#[test]
fn one_address_is_one_admission_on_any_device_even_once_the_link_is_used_up() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({"require_email": true, "max_uses": 1}));

    let mut passes = vec![app.enter_as(&link.token, ADA), app.enter_as(&link.token, ADA)];
    let ada = app.person("ada");
    passes.push(ada.enter(&link.token));

    app.person("bob").redeem(&link.token).turned_away("exhausted");
    assert_eq!(genie.check_user(&ada), allowed("grant", None));
    let [admission] = &genie.admissions(&link)[..] else { panic!("one admission") };
    assert_eq!((&admission["email"], &admission["user_id"]), (&json!(ADA), &json!(ada.id)));
    assert!(passes.iter().all(|pass| genie.check_pass(pass) == allowed("grant", None)));
    genie.owner.call("delete-admission", json!({"id": admission["id"]})).ok();
    assert!(passes.iter().all(|pass| genie.check_pass(pass) == refused()));
}

#[test]
fn two_devices_at_once_spend_one_use() {
    let app = App::start();
    let genie = app.genie();
    let link = asking(&genie);

    for number in 0..8 {
        let person = app.person(&format!("p{number}"));
        let code = app.code_for(&link.token, &person.email);
        let by_code = json!({"token": link.token, "email": person.email, "code": code});
        race(2, |lane| match lane {
            0 => person.redeem(&link.token).ok(),
            _ => app.visitor().call("redeem", by_code.clone()).ok(),
        });
    }
    assert_eq!(genie.listed(&link)["use_count"], 8);
}

#[test]
fn an_api_key_or_a_bare_address_proves_nothing() {
    let app = App::start();
    let (link, ada) = (asking(&app.genie()), app.person("ada"));

    app.visitor().bearer(&ada.new_key()).redeem(&link.token).turned_away("email_required");
    let claim = json!({"token": link.token, "email": ADA});
    app.visitor().call("redeem", claim.clone()).turned_away("email_required");
    app.person("eve").call("redeem", claim).turned_away("email_required");
}

#[test]
fn whoever_gets_an_address_later_does_not_get_the_earlier_profiles_admission() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = asking(&genie);
    let hers = ada.enter(&link.token);
    app.readdress(&ada, "home@example.com");

    let theirs = app.enter_as(&link.token, ADA);

    assert_eq!(genie.admissions(&link).len(), 2);
    assert_ne!(spend(&genie, &hers, 1)["visitor"], spend(&genie, &theirs, 1)["visitor"]);
}

#[test]
fn delete_user_ends_what_their_address_was_given() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let pass = app.enter_as(&asking(&genie).token, ADA);

    genie.delete_user(&ada);

    assert_eq!(genie.check_pass(&pass), refused());
}

#[test]
fn admissions_and_events_carry_the_address_for_personal_links_too() {
    let app = App::start();
    let genie = app.genie();
    let (asks, personal, plain) =
        (asking(&genie), genie.invite("bob@example.com", None), genie.grant(json!({})));
    app.enter_as(&asks.token, ADA);
    app.visitor().enter(&personal.token);
    app.person("carol").enter(&plain.token);

    let expected = json!([null, "bob@example.com", ADA]);
    let listed = [&plain, &personal, &asks].map(|link| genie.admissions(link).remove(0));
    assert_eq!(column(&listed, "email"), expected);
    let events = rows(&genie.call("events", json!({"limit": 3})).ok()["events"]);
    let admissions: Vec<_> =
        events.iter().map(|event| event["data"]["admission"].clone()).collect();
    assert_eq!(column(&admissions, "email"), expected);
}
