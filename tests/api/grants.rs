//! Tests the API calls that manage share links (grants): `create`, `list`, `update` and `delete`.

use crate::support::*;

#[test]
fn create_answers_with_an_unlimited_permanent_link() {
    let app = App::start();
    let genie = app.genie();

    let answer = genie.call("create", json!({})).created();

    let (grant, token) = (&answer["grant"], text(&answer["grant"]["token"]));
    assert_eq!(hex::decode(&token).unwrap().len(), 32);
    let expected = json!({
        "id": grant["id"].as_i64().unwrap(),
        "agent_id": genie.id,
        "max_uses": 0,
        "use_count": 0,
        "expires_at": null,
        "last_used_at": null,
        "granted_by": genie.owner.id,
        "created_at": a_time(&grant["created_at"]),
        "label": token[..6],
        "token": token,
        "url": format!("{}/g/helper#token={token}", app.server.url),
        "require_email": false,
        "domains": [],
    });
    assert_eq!(answer, json!({"grant": expected}));
    assert_eq!(genie.call("list", json!({})).ok(), json!({"grants": [expected]}));
}

#[test]
fn create_keeps_the_limit_expiry_and_label_it_is_given() {
    let app = App::start();
    let genie = app.genie();
    let params = json!({"max_uses": i32::MAX, "expires_at": LATER, "label": "é".repeat(200)});

    let row = genie.listed(&genie.grant(params.clone()));

    for field in ["max_uses", "expires_at", "label"] {
        assert_eq!(row[field], params[field]);
    }
}

#[test]
fn a_link_is_built_from_the_settings_and_never_from_the_host_header() {
    let app = App::start_with(&[("GENIE_PUBLIC_URL", "https://access.example.com/")]);
    let genie = app.genie();

    let answer = genie
        .owner
        .header("host", "evil.example")
        .call("create", json!({"id": genie.id}))
        .created();

    let token = text(&answer["grant"]["token"]);
    assert_eq!(
        answer["grant"]["url"],
        format!("https://access.example.com/g/helper#token={token}")
    );
}

#[test]
fn a_link_template_shapes_listed_and_mailed_links() {
    let app = App::start_with(&[(
        "GENIE_LINK_TEMPLATE",
        "https://example.com/{url_name}/{id}#t={token}",
    )]);
    let genie = app.genie();

    let grant = genie.invite("ada@example.com", None);

    let link = format!("https://example.com/helper/{}#t={}", genie.id, grant.token);
    assert_eq!(genie.listed(&grant)["url"], link);
    assert!(app.only_mail_to("ada@example.com").text.contains(&link));
}

#[test]
fn list_gives_only_that_genies_grants_newest_first() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    assert_eq!(genie.call("list", json!({})).ok(), json!({"grants": []}));

    let (first, second) = (genie.grant(json!({})), genie.grant(json!({})));
    other.grant(json!({}));

    assert_eq!(column(&genie.grants(), "id"), json!([second.id, first.id]));
    assert_ne!(first.token, second.token);
}

#[test]
fn list_tells_personal_grants_from_the_rest() {
    let app = App::start();
    let genie = app.genie();
    let (link, personal) = (genie.grant(json!({})), genie.invite("ada@example.com", None));

    for (filter, grant) in [(true, &personal), (false, &link)] {
        let listed = genie.call("list", json!({"personal": filter})).ok();
        assert_eq!(listed, json!({"grants": [genie.listed(grant)]}));
    }
    assert_eq!(genie.listed(&link).get("email"), None);
}

#[test]
fn an_unused_link_past_its_expiry_is_refused_and_listed_without_its_token() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));

    genie.update(&grant, json!({"expires_at": PAST}));

    app.visitor().redeem(&grant.token).turned_away("expired");
    let row = genie.listed(&grant);
    assert_eq!((row.get("token"), row.get("url")), (None, None));
    assert_eq!(row["use_count"], 0);
}

#[test]
fn update_with_nothing_to_change_gives_the_listed_row_without_its_token() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"max_uses": 3, "expires_at": LATER}));
    let mut row = genie.listed(&grant);
    row.as_object_mut().unwrap().retain(|field, _| field != "token" && field != "url");

    let answer = genie.owner.call("update", json!({"id": grant.id})).ok();

    assert_eq!(answer, json!({"grant": row}));
}

#[test]
fn update_changes_only_the_field_it_is_given() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"max_uses": 3, "expires_at": LATER, "label": "Old"}));
    let mut expected = genie.update(&grant, json!({}));

    for (field, value) in
        [("max_uses", json!(5)), ("expires_at", json!(SOONER)), ("label", json!("New"))]
    {
        expected[field] = value.clone();
        assert_eq!(genie.update(&grant, json!({field: value})), expected);
    }
}

#[test]
fn null_clears_a_limit_and_null_or_never_clears_an_expiry() {
    let app = App::start();
    let genie = app.genie();

    for never in [json!(null), json!("never")] {
        let grant = genie.grant(json!({"max_uses": 3, "expires_at": LATER}));
        let row = genie.update(&grant, json!({"max_uses": null, "expires_at": never}));
        assert_eq!((&row["max_uses"], &row["expires_at"]), (&json!(0), &Value::Null));
    }
}

#[test]
fn an_empty_limit_or_expiry_is_absent_on_create_and_refused_on_update() {
    let app = App::start();
    let genie = app.genie();

    let grant = genie.grant(json!({"max_uses": "", "expires_at": "", "label": ""}));

    assert_eq!(genie.listed(&grant)["label"], grant.token[..6]);
    for field in ["max_uses", "expires_at"] {
        genie.owner.call("update", json!({"id": grant.id, field: ""})).rejects(field);
    }
}

#[test]
fn a_bad_limit_expiry_or_label_is_refused_by_name() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    let before = genie.grants();
    let bad_values = [
        ("max_uses", json!([-1, 1.5, 1_u64 << 31, 1_u64 << 63, 1e300, "ten", "NaN", true, [1]])),
        ("expires_at", json!(["01/02/2030", 1_900_000_000, "1900000000", "soon", "2030-02-30"])),
        ("expires_at", json!(["1969-12-31T23:59:59Z", "9999-12-31T23:59:59-05:00", true])),
        ("label", json!(["x".repeat(201), "nul\0byte", {}])),
    ];

    for (field, values) in bad_values {
        for value in rows(&values) {
            genie.call("create", json!({field: value})).rejects(field);
            genie.owner.call("update", json!({"id": grant.id, field: value})).rejects(field);
        }
    }
    assert_eq!(genie.grants(), before);
}

#[test]
fn delete_removes_one_grant_for_good() {
    let app = App::start();
    let genie = app.genie();
    let (kept, deleted) = (genie.grant(json!({})), genie.grant(json!({})));

    genie.delete(&deleted);

    assert_eq!(column(&genie.grants(), "id"), json!([kept.id]));
    app.visitor().redeem(&deleted.token).turned_away("invalid");
    for action in ["update", "delete", "list-admissions"] {
        genie.owner.call(action, json!({"id": deleted.id})).fails("NOT_FOUND");
    }
}

#[test]
fn a_missing_or_malformed_grant_id_is_refused() {
    let app = App::start();
    let genie = app.genie();

    for action in ["update", "delete", "list-admissions", "delete-admission"] {
        for params in [json!({}), json!({"id": genie.id}), json!({"id": 1.5})] {
            genie.owner.call(action, params).rejects("id");
        }
    }
}

#[test]
fn one_grant_is_read_as_the_listing_shows_it() {
    let app = App::start();
    let genie = app.genie();
    let (shared, personal) = (genie.grant(json!({"allowance": 5})), genie.invite(ADA, None));
    let lapsed = genie.grant(json!({"expires_at": PAST}));
    app.visitor().enter(&personal.token);
    let get = |grant: &Grant| genie.owner.call("get-grant", json!({"id": grant.id}));

    for grant in [&shared, &personal, &lapsed] {
        assert_eq!(get(grant).ok(), json!({"grant": genie.listed(grant)}));
    }
    genie.delete(&shared);
    get(&shared).fails("NOT_FOUND");
}
