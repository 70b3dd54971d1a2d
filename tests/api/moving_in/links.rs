//! Tests importing share links, and refusing rows.

use super::*;
use crate::bulk::hold_sweeper;

#[test]
fn a_token_keeps_working_with_its_count_limit_and_dates() {
    let app = App::start();
    let genie = app.genie();
    let row = link_row(json!({"max_uses": 4, "expires_at": LATER}));
    let over = link_row(json!({"max_uses": 2, "use_count": 5, "created_at": PAST}));

    let answer = import(&app, &genie, &json!({"grants": [over, row]})).ok();

    assert_eq!(answer, outcome([2, 0, 0], &[]));
    let [listed, older] = &genie.grants()[..] else { panic!("there should be two links") };
    let ours = json!({
        "id": listed["id"], "agent_id": genie.id, "granted_by": genie.owner.id, "url": listed["url"],
        "require_email": false, "domains": [],
    });
    assert_eq!((listed, &older["use_count"]), (&with(row.clone(), ours), &json!(5)));
    let pass = app.visitor().enter(&text(&row["token"]));
    assert_eq!(genie.check_pass(&pass), allowed("grant", Some(LATER)));
    app.visitor().redeem(&text(&row["token"])).turned_away("exhausted");
    app.visitor().redeem(&text(&over["token"])).turned_away("exhausted");
    assert!(!app.db.dump().contains(&text(&row["token"])));
}

#[test]
fn a_token_of_any_usual_alphabet_works_wherever_one_is_taken() {
    let app = App::start();
    let genie = app.genie();

    for part in ["AB12CD34", "aB12Cd34", "Zz09Yy18", "-Z_z0-9_", "+Z/z0+9/", "12345678"] {
        let token = part.repeat(8).replacen(&part[7..], &genie.grants().len().to_string(), 1);
        import(&app, &genie, &json!({"grants": [link_row(json!({"token": token}))]})).ok();

        let found = app.visitor().call("get-genie", json!({"token": token})).ok();
        assert_eq!(found["genie"]["id"], genie.id);
        app.visitor().enter(&token);
        app.visitor().header("x-agent-access-token", &token).call("redeem", json!({})).ok();
        let listed = &genie.grants()[0];
        assert_eq!((&listed["token"], &listed["use_count"]), (&json!(token), &json!(5)));
        let link = url::Url::parse(&text(&listed["url"]).replace('#', "?")).unwrap();
        assert_eq!(link.query_pairs().next().unwrap().1, token);
    }
    app.visitor().redeem(&"Zz09Yy12".to_lowercase().repeat(8)).turned_away("invalid");
}

#[test]
fn an_expired_link_comes_without_a_token_and_gets_a_new_one_when_extended() {
    let app = App::start();
    let genie = app.genie();
    import(&app, &genie, &json!({"grants": [expired_row(7)]})).ok();
    let listed = genie.grants().remove(0);
    assert_eq!((listed.get("token"), &listed["expires_at"]), (None, &json!(PAST)));

    let update = json!({"id": listed["id"], "expires_at": null});
    let extended = genie.owner.call("update", update).ok()["grant"].take();

    assert_eq!((&extended["use_count"], &extended["label"]), (&json!(3), &json!("ab12cd")));
    app.visitor().enter(&text(&genie.grants()[0]["token"]));
}

#[test]
fn a_token_of_another_genie_is_refused_until_that_genie_is_deleted() {
    let app = App::start();
    let (trial, genie) = (app.genie(), app.genie());
    let rows = many_rows(50);
    import(&app, &trial, &rows).ok();

    import(&app, &genie, &rows).rejects("`grants[49].token` belongs to a link of another Genie");
    hold_sweeper(&app);
    trial.call("delete-genie", json!({})).ok();

    assert!(app.db.count("agent_access_grants") > 0, "some links should await the sweep");
    assert_eq!(import(&app, &genie, &rows).ok(), outcome([50, 50, 50], &[]));
    let entered = app.visitor().redeem(&text(&rows["grants"][0]["token"])).ok();
    assert_eq!(entered["genie"]["id"], genie.id);
}

#[test]
fn our_own_export_keeps_every_restriction() {
    let (old, new) = (App::start(), App::start());
    let (from, ada) = (old.genie(), old.person("ada"));
    let shared = from.grant(json!({"domains": ["uni.example"], "allowance": 5, "label": "Lab"}));
    from.grant(json!({"expires_at": PAST, "require_email": true}));
    let terms = json!({
        "emails": [ada.email, "bob@example.com"], "require_email": true, "expires_at": LATER,
        "allowance": 7, "allowance_period": "day",
    });
    from.call("invite", terms).ok();
    from.call("spend", json!({"userId": ada.id})).ok();
    from.call("request-access", json!({"email": "cy@example.com", "message": "Please"})).ok();
    from.resolve(&from.ask("di@example.com"), "denied").ok();
    let to = new.genie();

    assert_eq!(import(&new, &to, &export(&from)).ok(), outcome([4, 1, 2], &[]));

    let portable = |genie: &Genie| {
        let mut lists = export(genie);
        for (name, list) in lists.as_object_mut().unwrap() {
            let own_id = if name == "grants" { "id" } else { "" };
            let local = ["agent_id", "granted_by", "url", "last_seen_at", own_id];
            for row in list.as_array_mut().unwrap() {
                row.as_object_mut().unwrap().retain(|field, _| !local.contains(&field.as_str()));
            }
        }
        lists
    };
    assert_eq!(portable(&to), portable(&from));
    new.visitor().redeem(&shared.token).turned_away("email_required");
    assert_eq!(to.call("balance", json!({"userId": ada.id})).ok()["remaining"], 7);
    to.delete(&to.personal_grant(&ada.email));
    assert_eq!(to.check_user(&ada), refused(), "the link and the user are one access");
    let invited = json!({"grants": [link_row(json!({"email": "bob@example.com"}))]});
    import(&new, &to, &invited).rejects("`grants[0].email` has another personal link");
}

#[test]
fn a_faulty_row_is_named_and_nothing_is_stored() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let user = || user_row(&new_id(), &new_address());
    let request = || request_row(&new_address());
    let faults = [
        ("grants", link_row(json!({"expires_at": "01/02/2030"})), "expires_at"),
        ("grants", link_row(json!({"token": "64-char-token"})), "token"),
        ("grants", link_row(json!({"token": "a&b=".repeat(16)})), "token"),
        ("grants", link_row(json!({"token": null})), "token"),
        ("grants", link_row(json!({"token": null, "id": null, "expires_at": PAST})), "token"),
        ("grants", link_row(json!({"use_count": -1})), "use_count"),
        ("grants", link_row(json!({"ip_ranges": ["10.0.0.0/8"]})), "ip_ranges"),
        ("grants", link_row(json!({"domains": ["a.example"], "require_email": false})), "domains"),
        ("grants", link_row(json!({"allowance_period": "day"})), "allowance_period"),
        ("users", with(user(), json!({"user_id": "auth0|1"})), "user_id"),
        ("users", with(user(), json!({"user_id": new_id()})), "profile.id"),
        ("users", with(user(), json!({"profile": {"role": "internal_admin"}})), "profile.role"),
        ("users", with(user(), json!({"profile": {"external_id": "x"}})), "profile.external_id"),
        ("users", user_row(&new_id(), "no address"), "profile.email"),
        ("users", user_row(&new_id(), &ada.email.to_uppercase()), "profile.email"),
        ("requests", with(request(), json!({"solution": "approved"})), "resolved_at"),
        ("requests", with(request(), json!({"resolved_at": MADE})), "solution"),
        ("requests", with(request(), json!({"solution": "maybe"})), "solution"),
    ];

    for (list, row, field) in faults {
        let mut rows = many_rows(3);
        rows[list][1] = row;
        import(&app, &genie, &rows).rejects(&format!("`{list}[1].{field}`"));
    }

    import(&app, &genie, &json!({"users": vec![user(); 1001]})).rejects("users");
    app.service().call("import", json!({"id": NO_SUCH_ID})).fails("AGENT_NOT_FOUND");
    assert_eq!(export(&genie), json!({"grants": [], "users": [], "requests": []}));
    assert_eq!((app.db.count("profiles"), app.db.count("imported_rows")), (2, 0));
}
