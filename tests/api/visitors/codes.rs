//! Tests the six-digit codes that are mailed to visitors to verify their email addresses.

use super::*;

fn redeem(caller: &Client, link: &Grant, email: &str, code: &str) -> Reply {
    caller.call("redeem", json!({"token": link.token, "email": email, "code": code}))
}

fn other_than(code: &str) -> String {
    format!("{:06}", (code.parse::<u32>().unwrap() + 1) % 1_000_000)
}

#[test]
fn a_code_works_once_for_its_own_link_and_address_and_only_the_newest() {
    let app = App::start();
    let (genie, visitor) = (app.genie(), app.visitor());
    let (link, other) = (asking(&genie), asking(&genie));
    let older = app.code_for(&link.token, ADA);
    let code = app.code_for(&link.token, ADA);

    redeem(&visitor, &link, ADA, &older).turned_away("email_required");
    redeem(&visitor, &other, ADA, &code).turned_away("email_required");
    redeem(&visitor, &link, "bob@example.com", &code).turned_away("email_required");
    visitor.call("redeem", json!({"token": link.token, "code": code})).rejects("email");
    redeem(&visitor, &link, ADA, "abcdef").rejects("code");

    let typed = format!("{} {}", &code[..3], &code[3..]);
    let statuses = race(6, |_| redeem(&visitor, &link, "ADA@example.com", &typed).status);
    assert_eq!(statuses.iter().filter(|status| **status == 200).count(), 1);
}

#[test]
fn a_code_may_be_typed_in_any_compatibility_form_of_its_digits() {
    let app = App::start();
    let link = asking(&app.genie());

    for (digits, gap) in [
        ("０１２３４５６７８９", "\u{3000}"),
        ("０１２３４５６７８９", "－"),
        ("𝟎𝟏𝟐𝟑𝟒𝟓𝟔𝟕𝟖𝟗", "–"),
        ("⓪①②③④⑤⑥⑦⑧⑨", "\u{200b}"),
    ] {
        let address = new_address();
        let code = app.code_for(&link.token, &address);
        let respell = |ascii: &str| -> String {
            ascii.bytes().map(|it| digits.chars().nth(usize::from(it - b'0')).unwrap()).collect()
        };
        let typed = format!("{}{gap}{}", respell(&code[..3]), respell(&code[3..]));
        assert_eq!(redeem(&app.visitor(), &link, &address, &typed).status, 200, "{typed}");
    }
}

#[test]
fn the_fifth_try_works_and_the_sixth_does_not_even_when_they_come_together() {
    let app = App::start();
    let (link, second) = (asking(&app.genie()), app.second_instance());
    let visitors = [app.visitor(), app.visitor().at(&second)];

    for (wrong_tries, status) in [(4, 200), (5, 403)] {
        let code = app.code_for(&link.token, ADA);
        race(wrong_tries, |lane| {
            let keyed = visitors[lane % 2].header("idempotency-key", &new_id());
            redeem(&keyed, &link, ADA, &other_than(&code)).turned_away("email_required");
        });
        assert_eq!(redeem(&visitors[0], &link, ADA, &code).status, status);
    }
}

#[test]
fn a_code_lasts_ten_minutes() {
    let app = App::start();
    let link = asking(&app.genie());

    for (age, status) in [("9 minutes", 200), ("10 minutes", 403)] {
        let code = app.code_for(&link.token, ADA);
        app.db.sql(&format!("UPDATE email_codes SET expires_at = expires_at - interval '{age}'"));
        assert_eq!(redeem(&app.visitor(), &link, ADA, &code).status, status);
    }
}

#[test]
fn a_lost_answer_can_be_asked_for_again() {
    let app = App::start();
    let link = asking(&app.genie());
    let code = app.code_for(&link.token, ADA);
    let keyed = app.visitor().header("idempotency-key", &new_id());

    assert_eq!(redeem(&keyed, &link, ADA, &code).ok(), redeem(&keyed, &link, ADA, &code).ok());
}

#[test]
fn no_code_is_mailed_for_a_link_that_cannot_use_one() {
    let app = App::start();
    let genie = app.genie();
    let ask =
        |token: &str| app.visitor().call("request-code", json!({"token": token, "email": ADA}));

    ask(&"0".repeat(64)).turned_away("invalid");
    ask(&genie.grant(json!({"require_email": true, "expires_at": PAST})).token)
        .turned_away("expired");
    ask(&genie.grant(json!({})).token).rejects("token");
    assert!(app.mail().is_empty());
}

#[test]
fn a_lecture_hall_gets_its_codes_and_the_caps_hold_across_instances() {
    let app = App::start();
    let (genie, second) = (app.genie(), app.second_instance());
    let (link, visitors) = (asking(&genie), [app.visitor(), app.visitor().at(&second)]);
    let ask = |lane: usize, link: &Grant, email: &str| {
        visitors[lane % 2].call("request-code", json!({"token": link.token, "email": email}))
    };

    race(20, |row| {
        (0..25).for_each(|seat| drop(ask(row, &link, &format!("{row}.{seat}@a.io")).ok()))
    });
    let mut statuses = race(7, |lane| ask(lane, &link, ADA).status);
    statuses.sort();
    assert_eq!(statuses, [200, 200, 200, 200, 200, 429, 429]);
    assert_eq!(app.db.count("deliveries WHERE kind = 'code'"), 505);

    app.db.sql("UPDATE quota_uses SET amount = 2999 WHERE quota = 'codes'");
    ask(0, &asking(&genie), "last@a.io").ok();
    assert!(ask(1, &link, "late@a.io").fails("RATE_LIMIT_EXCEEDED").contains("3000 codes"));
    ask(0, &asking(&app.genie()), ADA).ok();
}
