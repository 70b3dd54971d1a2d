//! Tests signing in by a link that is sent by email.

use crate::support::*;

fn sign_in(app: &App, code: &str) -> Reply {
    app.visitor().call("sign-in", json!({"code": code}))
}

fn session(app: &App, person: &Person) -> Client {
    app.visitor().bearer(&text(&sign_in(app, &app.sign_in_code(&person.email)).ok()["token"]))
}

#[test]
fn a_code_works_once_and_gives_a_session_of_seven_days() {
    let app = App::start_with(&[("RUST_LOG", "trace")]);
    let ada = app.person("ada");
    let code = app.sign_in_code(&ada.email);
    assert_eq!(hex::decode(&code).unwrap().len(), 32);

    let mut replies = race(5, |_| sign_in(&app, &code));

    replies.sort_by_key(|reply| reply.status);
    let session = replies.remove(0).ok();
    for reply in replies {
        reply.fails("INVALID_TOKEN");
    }
    let (token, left) = (
        text(&session["token"]),
        time_of(&session["expires_at"]) - time::OffsetDateTime::now_utc(),
    );
    assert_eq!(left.whole_hours(), 7 * 24 - 1);
    assert_eq!(app.visitor().bearer(&token).call("me", json!({})).ok()["profile"]["id"], ada.id);
    let stored = app.db.dump() + &app.server.logs();
    assert!(!stored.contains(&code) && !stored.contains(&token));
    app.db.sql("UPDATE sessions SET expires_at = now()");
    app.visitor().bearer(&token).call("me", json!({})).fails("INVALID_TOKEN");
}

#[test]
fn a_code_dies_after_fifteen_minutes_or_with_its_address() {
    let app = App::start();
    let (ada, bob) = (app.person("ada"), app.person("bob"));

    let late = app.sign_in_code(&ada.email);
    app.db.sql("UPDATE sign_in_codes SET expires_at = expires_at - interval '15 minutes'");
    let moved = app.sign_in_code(&bob.email);
    app.readdress(&bob, "robert@example.com");

    sign_in(&app, &late).fails("INVALID_TOKEN");
    sign_in(&app, &moved).fails("INVALID_TOKEN");
}

#[test]
fn everyone_gets_the_same_answer_and_an_address_at_most_five_mails_an_hour() {
    let app = App::start();
    let emails = [app.person("ada").email, "nobody@example.com".into()];

    let answers = race(16, |lane| {
        app.visitor().call("request-sign-in", json!({"email": emails[lane % 2]})).ok()
    });

    assert_eq!(answers, vec![json!({"requested": true}); 16]);
    assert_eq!((app.mail().len(), app.mail_to(&emails[0]).len()), (5, 5));
}

#[test]
fn a_session_never_gets_admin_mode_not_even_through_a_key() {
    let app = App::start();
    let genie = app.genie();
    let staff = session(&app, &app.person_with_role("staff", "internal_admin"));

    staff.call("list", json!({"id": genie.id, "adminMode": true})).fails("FORBIDDEN");
    staff.call("create-key", json!({})).fails("FORBIDDEN");
}

#[test]
fn a_session_ends_by_signing_out_by_the_hosts_word_or_with_its_profile() {
    let app = App::start();
    let people = ["ada", "bob", "eve"].map(|name| app.person(name));
    let sessions = people.each_ref().map(|person| session(&app, person));

    assert_eq!(sessions[0].call("sign-out", json!({})).ok(), json!({"deleted": true}));
    sessions[1].call("me", json!({})).ok();
    people[1].call("sign-out", json!({})).ok();
    app.service().call("delete-profile", json!({"userId": people[2].id})).ok();

    for session in sessions {
        session.call("me", json!({})).fails("INVALID_TOKEN");
    }
}

#[test]
fn beside_a_host_application_it_is_off_by_default_and_so_are_its_sessions() {
    let app = App::start();
    let ada = app.person("ada");
    let (signed_in, mut command) = (session(&app, &ada), app.command());
    command.env_remove("GENIE_EMAIL_SIGN_IN");
    let off = Server::spawn(command);

    app.visitor().at(&off).call("request-sign-in", json!({"email": ada.email})).fails("FORBIDDEN");
    app.visitor().at(&off).call("sign-in", json!({"code": "any"})).fails("FORBIDDEN");
    signed_in.at(&off).call("me", json!({})).fails("INVALID_TOKEN");
}
