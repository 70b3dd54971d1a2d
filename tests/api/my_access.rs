//! Tests `my-access`, which lists a profile's own Genies and pending requests.

use crate::jwts::{SECRET, session};
use crate::support::*;

/// Whether a Genie should be listed after the given changes to it.
type History<'a> = (bool, &'a dyn Fn(&Genie));

fn my_access(caller: &Client) -> Value {
    caller.call("my-access", json!({})).ok()
}

fn asked_for(caller: &Client) -> Value {
    column(&rows(&my_access(caller)["requests"]), "agent_id")
}

#[test]
fn it_lists_a_genie_and_a_request_with_nothing_of_anyone_else() {
    let app = App::start();
    let (genie, wanted, ada) = (app.genie(), app.genie(), app.person("ada"));
    genie.call("save-genie", json!({"url": "https://example.com/chat", "daily_limit": 50})).ok();
    let link = genie.grant(json!({"label": "Secret", "allowance": 5, "expires_at": LATER}));
    ada.enter(&link.token);
    genie.call("spend", json!({"userId": ada.id, "amount": 2})).ok();
    wanted.call("request-access", json!({"email": ada.email, "message": "By anyone"})).ok();
    let request = wanted.requests().remove(0);
    wanted.ask("bob@example.com");

    let expected = json!({
        "genies": [{
            "id": genie.id, "name": "Helper", "url_name": genie.url_name, "description": null,
            "url": "https://example.com/chat", "via": "grant", "expires_at": LATER,
            "balance": {"remaining": 3, "resets_at": null, "reason": null, "unit": "messages"},
        }],
        "requests": [{
            "id": request["id"], "agent_id": wanted.id, "name": "Helper",
            "url_name": wanted.url_name, "requested_at": request["requested_at"],
        }],
        "nextCursor": null,
    });
    assert_eq!(my_access(&ada), expected);
    let staff = app.person_with_role("staff", "internal_admin");
    let nothing = json!({"genies": [], "requests": [], "nextCursor": null});
    assert_eq!(staff.call("my-access", json!({"adminMode": true})).ok(), nothing);
}

#[test]
fn it_agrees_with_check_and_balance_on_every_genie() {
    let app = App::start();
    app.db.set_today("2100-01-15");
    let ada = app.person("ada");
    let set = |genie: &Genie, settings| drop(genie.call("save-genie", settings).ok());
    let add = |genie: &Genie, end| drop(genie.add_user(&ada, end));
    let enter = |genie: &Genie, terms| {
        let link = genie.grant(terms);
        ada.enter(&link.token);
        link
    };
    let transfer = |genie: &Genie| {
        app.service().call("save-genie", json!({"id": genie.id, "ownerId": ada.id})).ok();
    };
    #[rustfmt::skip]
    let histories: [History; 16] = [
        (false, &|_| {}),
        (true, &|it| add(it, Some(SOONER))),
        (false, &|it| add(it, Some(PAST))),
        (true, &|it| { add(it, Some(SOONER)); enter(it, json!({})); }),
        (true, &|it| { enter(it, json!({"expires_at": LATER})); enter(it, json!({})); add(it, Some(PAST)); }),
        (false, &|it| it.delete(&enter(it, json!({})))),
        (false, &|it| drop(it.update(&enter(it, json!({})), json!({"expires_at": PAST})))),
        (true, &|it| drop(it.invite(&ada.email, Some(LATER)))),
        (false, &|it| drop(app.enter_as(&it.grant(json!({"require_email": true})).token, &ada.email))),
        (false, &|it| { add(it, None); it.block(&ada.email); }),
        (true, &|it| { set(it, json!({"daily_limit": 1, "unit": "tokens"})); transfer(it); }),
        (true, &|it| { add(it, Some(SOONER)); set(it, json!({"is_public": true, "monthly_limit": 9})); }),
        (true, &|it| { enter(it, json!({"allowance": 1})); it.call("spend", json!({"userId": ada.id})).ok(); }),
        (true, &|it| { add(it, None); set(it, json!({"visitor_daily_limit": 8, "daily_limit": 4, "unit": "tokens"})); }),
        (false, &|it| set(it, json!({"is_public": true}))),
        (false, &|it| { add(it, Some(PAST)); set(it, json!({"is_public": true})); }),
    ];
    let genies = histories.map(|(is_listed, history)| {
        let genie = app.genie();
        history(&genie);
        (genie, is_listed)
    });

    let listed = rows(&my_access(&ada)["genies"]);

    let newest_first = genies.iter().rev().filter(|genie| genie.1).map(|genie| json!(genie.0.id));
    assert_eq!(column(&listed, "id"), newest_first.collect::<Value>());
    for (genie, _) in &genies {
        let ask = |action| ada.call(action, json!({"id": genie.id, "userId": ada.id})).ok();
        let (verdict, balance) = (ask("check"), ask("balance"));
        let Some(row) = listed.iter().find(|row| row["id"] == genie.id) else {
            assert!(verdict == refused() || verdict["via"] == "public", "{verdict}");
            continue;
        };
        assert_eq!(verdict, allowed(&text(&row["via"]), row["expires_at"].as_str()));
        for field in ["remaining", "resets_at", "reason", "unit"] {
            assert_eq!(row["balance"][field], balance[field], "{field} of {row}");
        }
    }
}

#[test]
fn a_deleted_genie_is_gone_before_its_rows_are() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, None);
    genie.ask(&ada.email);

    app.db.sql("DELETE FROM agents");

    assert_eq!(my_access(&ada), json!({"genies": [], "requests": [], "nextCursor": null}));
}

#[test]
fn requests_are_those_of_the_present_address_and_never_its_earlier_holders() {
    let app = App::start();
    let (first, second, ada) = (app.genie(), app.genie(), app.person("desk"));
    first.ask("desk@example.com");
    second.resolve(&second.ask("desk@example.com"), "denied").ok();
    assert_eq!(asked_for(&ada), json!([first.id]));

    app.readdress(&ada, ADA);
    let bob = app.person("desk");
    second.ask("desk@example.com");

    assert_eq!((asked_for(&ada), asked_for(&bob)), (json!([]), json!([second.id])));
}

#[test]
fn only_a_verified_address_in_a_jwt_brings_its_invitations_and_requests() {
    let app = App::start_with(&[("GENIE_JWT_SECRET", SECRET)]);
    let (inviting, wanted, id) = (app.genie(), app.genie(), new_id());
    inviting.invite(ADA, None);
    wanted.ask(ADA);
    let found = |is_verified: bool| {
        let own =
            my_access(&session(&app, &id, json!({"email": ADA, "email_verified": is_verified})));
        (column(&rows(&own["genies"]), "id"), column(&rows(&own["requests"]), "agent_id"))
    };

    assert_eq!(found(false), (json!([]), json!([])));
    assert_eq!(found(true), (json!([inviting.id]), json!([wanted.id])));
}

#[test]
fn pages_of_any_size_give_each_row_once_while_rows_are_added() {
    let app = App::start();
    let ada = app.person("ada");
    let add_rows = || {
        app.genie().ask(&ada.email);
        app.genie().add_user(&ada, None);
    };
    for _ in 0..2 {
        add_rows();
        app.genie().add_user(&ada, Some(PAST));
        Genie::create(&app, ada.clone(), "Own");
    }
    let both = |page: &Value| [rows(&page["requests"]), rows(&page["genies"])].concat();

    for limit in [6, 5, 4, 3, 2, 1] {
        let whole = both(&my_access(&ada));
        let (mut seen, mut cursor) = (Vec::new(), Value::Null);
        while seen.is_empty() || !cursor.is_null() {
            let mut page = ada.call("my-access", json!({"limit": limit, "cursor": cursor})).ok();
            assert_eq!(both(&page).len(), limit.min(whole.len() - seen.len()));
            seen.extend(both(&page));
            cursor = page["nextCursor"].take();
            if seen.len() == limit && limit > 3 {
                app.genie().ask(&ada.email);
            }
        }
        assert_eq!(seen, whole, "by pages of {limit}");
    }
    ada.call("my-access", json!({"cursor": "nonsense"})).rejects("cursor");
}

#[test]
fn a_request_that_is_approved_between_two_pages_shows_up_as_a_genie() {
    let app = App::start();
    let (older, newer, ada) = (app.genie(), app.genie(), app.person("ada"));
    let request = older.ask(&ada.email);
    newer.ask(&ada.email);
    let first = ada.call("my-access", json!({"limit": 1})).ok();

    older.resolve(&request, "approved").ok();

    let rest = ada.call("my-access", json!({"cursor": first["nextCursor"]})).ok();
    assert_eq!((&rest["genies"][0]["id"], &rest["requests"]), (&json!(older.id), &json!([])));
}
