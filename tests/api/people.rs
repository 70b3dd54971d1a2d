//! Tests the combined listing of everyone who has been given access to a Genie.

use crate::support::*;

fn people(genie: &Genie, params: Value) -> Vec<Value> {
    rows(&genie.call("list-people", params).ok()["people"])
}

fn kinds(person: &Value) -> Value {
    column(&rows(&person["ways"]), "kind")
}

/// Creates a Genie with one person for each way of getting access, and with some people who got
/// access in two ways.
fn audience(app: &App) -> Genie {
    let genie = app.genie();
    let [ada, bob, cyd, dee] = ["ada", "bob", "cyd", "dee"].map(|name| app.person(name));
    let open = genie.grant(json!({"label": "Poster"}));
    let asks = genie.grant(json!({"label": "Class", "require_email": true, "expires_at": LATER}));

    ada.enter(&open.token);
    app.visitor().enter(&genie.invite(&ada.email, Some(SOONER)).token);
    genie.add_user(&bob, Some(PAST));
    let forwarded = genie.invite("came@example.com", None);
    app.visitor().enter(&forwarded.token);
    genie.invite("waiting@example.com", None);
    app.visitor().enter(&open.token);
    // This link has a label too, because the default one is random hex, which can spell "ada".
    let other = genie.grant(json!({"label": "Other", "require_email": true}));
    app.enter_as(&other.token, "proved@example.com");
    app.enter_as(&asks.token, "proved@example.com");
    genie.add_user(&cyd, Some(PAST));
    cyd.enter(&asks.token);
    dee.enter(&forwarded.token);

    let deleted = genie.grant(json!({}));
    app.visitor().enter(&deleted.token);
    genie.delete(&deleted);
    app.genie().invite("elsewhere@example.com", None);
    genie
}

#[test]
fn each_person_is_listed_once_newest_first_with_all_their_ways_in() {
    let app = App::start();
    let genie = audience(&app);

    let listed = people(&genie, json!({}));

    let summary = |person: &Value| json!([person["email"], person["status"], kinds(person)]);
    let expected = json!([
        ["dee@example.com", "active", ["link"]],
        ["cyd@example.com", "active", ["link", "user"]],
        ["proved@example.com", "active", ["link", "link"]],
        [null, "active", ["link"]],
        ["waiting@example.com", "invited", ["invitation"]],
        ["came@example.com", "active", ["invitation"]],
        ["bob@example.com", "lapsed", ["user"]],
        ["ada@example.com", "active", ["user", "link"]],
    ]);
    assert_eq!(listed.iter().map(summary).collect::<Value>(), expected);
    let ada = &listed[7];
    assert_eq!(
        ada["ways"][0],
        json!({"kind": "user", "id": null, "label": null, "expires_at": SOONER})
    );
    assert_eq!((&ada["ways"][1]["label"], &ada["full_name"]), (&json!("Poster"), &json!("ada")));
    assert_eq!(ada["url"], genie.listed(&genie.personal_grant("ada@example.com"))["url"]);
    let totals = genie.call("count-people", json!({})).ok();
    assert_eq!(totals, json!({"all": 8, "active": 6, "invited": 1, "lapsed": 1}));
}

#[test]
fn pages_of_any_size_add_up_to_the_whole_and_filters_agree_with_totals() {
    let app = App::start();
    let genie = audience(&app);
    let whole = people(&genie, json!({}));

    for limit in 1..=3 {
        let (mut paged, mut cursor) = (Vec::new(), Value::Null);
        while paged.is_empty() || !cursor.is_null() {
            let mut page =
                genie.call("list-people", json!({"limit": limit, "cursor": cursor})).ok();
            paged.extend(rows(&page["people"]));
            cursor = page["nextCursor"].take();
        }
        assert_eq!(paged, whole);
    }
    for (filter, places) in [
        (json!({"way": "personal"}), &[4, 5, 6, 7][..]),
        (json!({"way": "link"}), &[0, 1, 2, 3]),
        (json!({"search": "ADA"}), &[7]),
        (json!({"search": "poster", "way": "link"}), &[3]),
        (json!({"search": "poster"}), &[3, 7]),
        (json!({"search": "class"}), &[1, 2]),
        (json!({"search": "%"}), &[]),
    ] {
        let expected: Vec<_> = places.iter().map(|place| whole[*place].clone()).collect();
        assert_eq!(people(&genie, filter.clone()), expected, "{filter}");
        assert_eq!(genie.call("count-people", filter).ok()["all"], places.len());
    }
    assert_eq!(people(&genie, json!({"status": "lapsed"})), [whole[6].clone()]);
    genie.call("list-people", json!({"cursor": "AAAAAAAAAAE"})).rejects("cursor");
}

#[test]
fn a_person_shows_their_own_last_visit_and_usage_on_this_genie() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let spend = |genie: &Genie, amount: u32| {
        let pass = app.visitor().enter(&genie.invite("ada@example.com", None).token);
        genie.call("spend", json!({"pass": pass, "amount": amount})).ok();
    };
    spend(&genie, 5);
    app.db.sql("UPDATE daily_visitors SET day = day - 29");
    app.person("ada");
    spend(&genie, 2);
    spend(&other, 100);
    genie.invite("bob@example.com", None);

    let listed = people(&genie, json!({}));

    assert_eq!(column(&listed, "spent"), json!([0, 7]));
    assert_eq!(column(&listed, "spent_today"), json!([0, 2]));
    assert_eq!(column(&listed, "last_seen_at"), json!([null, genie.users()[0]["last_seen_at"]]));
}

#[test]
fn a_preview_says_who_has_access_already_and_changes_nothing() {
    let app = App::start();
    let genie = audience(&app);
    let emails =
        ["ADA", "bob", "cyd", "waiting", "elsewhere"].map(|name| format!("{name}@example.com"));
    let before = genie.call("events", json!({})).ok();

    let preview = genie.call("preview-invite", json!({"emails": emails.join(",") + ",junk"})).ok();

    let expected = json!([
        {"email": "ada@example.com", "kind": "user", "expires_at": SOONER},
        {"email": "cyd@example.com", "kind": "link", "expires_at": LATER},
        {"email": "waiting@example.com", "kind": "invitation", "expires_at": null},
    ]);
    assert_eq!(preview["existing"], expected);
    assert_eq!(genie.call("events", json!({})).ok(), before);
}

#[test]
fn usage_says_how_many_came_in_by_each_link() {
    let app = App::start();
    let genie = audience(&app);

    let links = rows(&genie.call("usage", json!({})).ok()["links"]);
    assert_eq!(column(&links, "use_count"), json!([2, 2, 1]));
}

#[test]
fn revoking_an_address_ends_all_of_its_ways_in_with_or_without_a_profile_and_nobody_elses() {
    let app = App::start();
    let genie = audience(&app);
    genie.invite("proved@example.com", None);
    assert_eq!(people(&genie, json!({"search": "proved"}))[0]["status"], "active");

    for name in ["proved", "ada", "nobody"] {
        genie.call("revoke-address", json!({"email": format!("{name}@example.com")})).ok();
        assert!(people(&genie, json!({"search": name})).is_empty());
    }

    assert_eq!(genie.call("count-people", json!({})).ok()["all"], 6);
}

#[test]
fn someone_who_came_in_by_address_is_found_by_the_name_that_they_later_give() {
    let app = App::start();
    let genie = app.genie();
    app.enter_as(&genie.grant(json!({"require_email": true})).token, "q@example.com");
    let profile = json!({"userId": new_id(), "email": "q@example.com", "full_name": "Quentin"});
    app.service().call("save-profile", profile).created();

    assert_eq!(
        column(&people(&genie, json!({"search": "quent"})), "email"),
        json!(["q@example.com"])
    );
}

#[test]
fn a_search_by_label_finds_everyone_who_used_the_link_whatever_else_they_have() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({"label": "Workshop", "require_email": true}));
    let [member, later, other] = ["member", "later", "other"].map(|name| app.person(name));
    member.enter(&link.token);
    for address in [&later.email, "invited@example.com"] {
        app.enter_as(&link.token, address);
    }
    let forwarded = genie.invite("invited@example.com", None);
    other.enter(&forwarded.token);
    for person in [&member, &later, &other] {
        genie.add_user(person, None);
    }
    let found = |search: &str| column(&people(&genie, json!({"search": search})), "email");

    assert_eq!(found("workshop"), json!([later.email, member.email, "invited@example.com"]));
    assert_eq!(found("invited@"), json!([other.email, "invited@example.com"]));
    assert!(people(&genie, json!({"search": "workshop", "way": "link"})).is_empty());
    assert_eq!(genie.call("count-people", json!({"search": "workshop"})).ok()["all"], 3);
}

#[test]
fn one_person_is_read_as_the_listing_shows_them_by_each_of_their_names() {
    let app = App::start();
    let genie = audience(&app);
    let (eve, asks) = (app.person("eve"), genie.grant(json!({"require_email": true})));
    let code = app.code_for(&asks.token, "work@example.com");
    eve.call("redeem", json!({"token": asks.token, "email": "work@example.com", "code": code}))
        .ok();
    app.mail();

    let listed = people(&genie, json!({}));

    assert_eq!(listed.len(), 9);
    for person in listed {
        let links = rows(&person["ways"]).into_iter().filter(|way| way["kind"] == "link");
        let mut names: Vec<_> = links.map(|way| ("admission_id", way["id"].clone())).collect();
        names.extend([("userId", person["user_id"].clone()), ("email", person["email"].clone())]);
        for (field, name) in names.into_iter().filter(|(_, name)| !name.is_null()) {
            let found = genie.call("get-person", json!({field: name})).ok();
            assert_eq!(found, json!({"person": person}), "by {field}");
        }
    }
    let own_use = &genie.admissions(&genie.personal_grant(ADA))[0]["id"];
    let found = genie.call("get-person", json!({"admission_id": own_use})).ok();
    assert_eq!(found["person"]["email"], ADA);
}

#[test]
fn someone_without_a_way_in_to_this_genie_is_null_and_a_person_needs_exactly_one_name() {
    let app = App::start();
    let (genie, other, ada) = (app.genie(), app.genie(), app.person("ada"));
    let link = other.grant(json!({}));
    ada.enter(&link.token);
    let admission = &other.admissions(&link)[0]["id"];

    for name in [
        json!({"userId": ada.id}),
        json!({"userId": genie.owner.id}),
        json!({"email": ADA}),
        json!({"admission_id": admission}),
    ] {
        assert_eq!(genie.call("get-person", name).ok(), json!({"person": null}));
    }
    genie.call("get-person", json!({})).rejects("admission_id");
    genie.call("get-person", json!({"userId": ada.id, "email": ADA})).rejects("email");
}
