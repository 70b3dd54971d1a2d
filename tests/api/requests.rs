//! Tests requesting access (`request-access`), listing the requests (`requests`), and approving or
//! denying them (`resolve`).

use crate::support::*;

#[test]
fn a_request_is_listed_as_pending_and_only_the_owner_is_mailed() {
    let app = App::start();
    let genie = app.genie();

    let answer = app.visitor().call("request-access", json!({"id": genie.id, "email": ADA})).ok();

    assert_eq!(answer, json!({"requested": true}));
    let listed = genie.call("requests", json!({})).ok();
    let row = &listed["requests"][0];
    let expected = json!({
        "id": a_uuid(&row["id"]),
        "agent_id": genie.id,
        "email": ADA,
        "requested_at": a_time(&row["requested_at"]),
        "resolved_at": null,
        "solution": null,
        "created_at": a_time(&row["created_at"]),
        "has_access": false,
    });
    assert_eq!(listed, json!({"requests": [expected]}));
    assert!(app.only_mail_to(&genie.owner.email).text.contains(ADA));
    assert_eq!(app.mail().len(), 1);
}

#[test]
fn a_signed_in_visitor_may_ask_by_url_name_with_only_a_message() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    ada.call("request-access", json!({"url_name": genie.url_name, "message": "Please?"})).ok();

    assert_eq!(column(&genie.requests(), "email"), json!([ADA]));
    assert_eq!(column(&genie.requests(), "message"), json!(["Please?"]));
}

#[test]
fn a_bad_request_is_refused_and_not_recorded() {
    let app = App::start();
    let genie = app.genie();
    let ask = |params| app.visitor().call("request-access", params);

    for email in [
        "",
        "ada",
        "ada@",
        "a b@example.com",
        "a@example.com,b@example.com",
        "a@example.com\r\nBcc: b@example.com",
    ] {
        ask(json!({"id": genie.id, "email": email})).rejects("email");
    }
    ask(json!({"id": genie.id, "email": ADA, "message": "x".repeat(2001)})).rejects("message");
    ask(json!({"email": ADA})).rejects("id");
    ask(json!({"id": NO_SUCH_ID, "email": ADA})).fails("AGENT_NOT_FOUND");
    ask(json!({"url_name": "nobody", "email": ADA})).fails("AGENT_NOT_FOUND");
    genie.call("save-genie", json!({"is_public": true})).ok();
    ask(json!({"id": genie.id, "email": ADA})).fails("VALIDATION_ERROR");

    assert!(genie.requests().is_empty());
}

#[test]
fn a_stranger_a_member_and_a_repeat_get_the_same_answer() {
    let app = App::start();
    let (genie, member) = (app.genie(), app.person("member"));
    genie.add_user(&member, None);

    for email in [ADA, &member.email, ADA] {
        let answer = app.visitor().call("request-access", json!({"id": genie.id, "email": email}));
        assert_eq!(answer.ok(), json!({"requested": true}));
    }
    assert_eq!(column(&genie.requests(), "email"), json!([member.email, ADA]));
}

#[test]
fn ten_requests_at_once_from_one_address_make_one_row_and_one_mail() {
    let app = App::start();
    let genie = app.genie();

    race(10, |_| genie.ask(ADA));

    assert_eq!(genie.requests().len(), 1);
    assert_eq!(app.mail_to(&genie.owner.email).len(), 1);
}

#[test]
fn a_flood_of_requests_is_recorded_but_sends_only_twenty_notices() {
    let app = App::start();
    let genie = app.genie();

    race(40, |n| genie.ask(&format!("victim{n}@example.com")));

    assert_eq!(genie.requests().len(), 40);
    assert_eq!((app.mail_to(&genie.owner.email).len(), app.mail().len()), (20, 20));
}

#[test]
fn requests_can_be_filtered_by_status() {
    let app = App::start();
    let genie = app.genie();
    let statuses = ["pending", "approved", "denied"];
    let ids = statuses.map(|status| genie.ask(&format!("{status}@example.com")));
    genie.resolve(&ids[1], "approved").ok();
    genie.resolve(&ids[2], "denied").ok();

    for (status, id) in statuses.iter().zip(ids) {
        let listed = genie.call("requests", json!({"status": status})).ok();
        assert_eq!(column(&rows(&listed["requests"]), "id"), json!([id]));
    }
    genie.call("requests", json!({"status": "open"})).rejects("status");
}

#[test]
fn approval_mails_an_unlimited_link_with_the_expiry_given() {
    let app = App::start();
    let genie = app.genie();
    let approval =
        json!({"requestId": genie.ask(ADA), "solution": "approved", "expires_at": LATER});

    let answer = genie.owner.call("resolve", approval).ok();

    assert_eq!(answer, json!({"resolved": true, "solution": "approved"}));
    let request = &genie.requests()[0];
    assert_eq!(request["solution"], "approved");
    assert!(time_of(&request["resolved_at"]) >= time_of(&request["requested_at"]));
    assert_eq!(genie.listed(&genie.personal_grant(ADA))["max_uses"], 0);
    let pass = app.visitor().enter(&app.only_mail_to(ADA).token());
    assert_eq!(genie.check_pass(&pass), allowed("grant", Some(LATER)));
    assert!(genie.users().is_empty());
}

#[test]
fn approval_finds_the_profile_whatever_the_case_and_spacing_of_the_address() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    genie.resolve(&genie.ask(" Ada@Example.COM "), " Approved ").ok();

    assert_eq!(column(&genie.users(), "user_id"), json!([ada.id]));
    assert_eq!(genie.check_user(&ada), allowed("user", None));
}

#[test]
fn denial_grants_nothing_mails_nobody_and_lets_them_ask_again() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    let answer = genie.resolve(&genie.ask(ADA), "denied").ok();
    genie.ask(ADA);

    assert_eq!(answer, json!({"resolved": true, "solution": "denied"}));
    assert_eq!(genie.check_user(&ada), refused());
    assert!(genie.grants().is_empty() && app.mail_to(ADA).is_empty());
    assert_eq!(column(&genie.requests(), "solution"), json!([null, "denied"]));
}

#[test]
fn a_request_is_resolved_only_once() {
    let app = App::start();
    let genie = app.genie();

    for first in ["approved", "denied"] {
        let request = genie.ask(ADA);
        genie.resolve(&request, first).ok();
        for second in ["approved", "denied"] {
            genie.resolve(&request, second).fails("VALIDATION_ERROR");
        }
        assert_eq!(genie.requests()[0]["solution"], first);
    }
}

#[test]
fn a_bad_resolve_leaves_the_request_pending() {
    let app = App::start();
    let genie = app.genie();
    let request = genie.ask(ADA);
    let resolve = |params| genie.owner.call("resolve", params);

    resolve(json!({"solution": "approved"})).rejects("requestId");
    resolve(json!({"requestId": request})).rejects("solution");
    resolve(json!({"requestId": request, "solution": "approved", "expires_at": PAST}))
        .rejects("expires_at");
    genie.resolve(&request, "maybe").rejects("solution");
    genie.resolve(NO_SUCH_ID, "approved").fails("NOT_FOUND");

    assert_eq!(column(&genie.requests(), "solution"), json!([null]));
}

#[test]
fn of_an_approval_and_a_denial_at_once_one_wins_and_access_and_mail_follow_it() {
    let app = App::start();
    let genie = app.genie();

    for round in 0..8 {
        let person = app.person(&format!("asker{round}"));
        let request = genie.ask(&person.email);

        let replies = race(2, |lane| genie.resolve(&request, ["approved", "denied"][lane]));

        let approved = replies[0].status == 200;
        let winner = replies[usize::from(!approved)].ok();
        replies[usize::from(approved)].fails("VALIDATION_ERROR");
        assert_eq!(genie.requests()[0]["solution"], winner["solution"]);
        assert_eq!(genie.check_user(&person)["allowed"], approved);
        assert_eq!(app.mail_to(&person.email).len(), usize::from(approved));
    }
}

#[test]
fn inviting_or_adding_someone_approves_their_pending_request() {
    let app = App::start();
    let (genie, bob) = (app.genie(), app.person("bob"));
    genie.ask(ADA);
    genie.ask(&bob.email);

    genie.invite(ADA, None);
    genie.add_user(&bob, None);

    assert_eq!(column(&genie.requests(), "solution"), json!(["approved", "approved"]));
}

#[test]
fn a_request_stays_pending_after_a_redeem_or_access_that_has_already_lapsed() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.ask(ADA);

    ada.enter(&genie.grant(json!({})).token);
    genie.add_user(&ada, Some(PAST));

    assert_eq!(column(&genie.requests(), "solution"), json!([null]));
}
