//! Tests that a row is imported once, however often and whenever it is sent.

use super::*;

#[test]
fn importing_again_undoes_nothing_that_has_happened_since() {
    let app = App::start();
    let genie = app.genie();
    let mut rows = many_rows(4);
    rows["grants"][3] = expired_row(2);
    import(&app, &genie, &rows).ok();
    let (links, user) = (genie.grants(), |index: usize| &rows["users"][index]["user_id"]);
    let asker = |index: usize| text(&rows["requests"][index]["email"]);

    app.visitor().enter(&text(&links[0]["token"]));
    genie.owner.call("update", json!({"id": links[1]["id"], "max_uses": 1})).ok();
    for deleted in &links[2..] {
        genie.owner.call("delete", json!({"id": deleted["id"]})).ok();
    }
    genie.owner.call("delete-user", json!({"agentId": genie.id, "userId": user(0)})).ok();
    app.service().call("delete-profile", json!({"userId": user(1)})).ok();
    app.service().call("save-profile", json!({"userId": user(2), "email": ADA})).ok();
    genie.resolve(&text(&rows["requests"][0]["id"]), "denied").ok();
    app.service().call("delete-profile", json!({"email": asker(1)})).ok();
    app.db.sql(&format!("DELETE FROM agent_access_requests WHERE email = '{}'", asker(2)));
    let before = (export(&genie), events(&genie));

    let again = import(&app, &genie, &rows).ok();

    assert_eq!(again["imported"], outcome([0; 3], &[])["imported"]);
    assert_eq!(column(&super::rows(&again["skipped"]), "reason"), json!(vec!["repeated"; 12]));
    assert_eq!((export(&genie), events(&genie)), before);
    let dump = app.db.dump();
    assert!(
        !dump.contains(&asker(1)) && !dump.contains(&text(&rows["users"][1]["profile"]["email"]))
    );
}

#[test]
fn a_link_that_has_expired_between_two_exports_is_recognised_without_its_token() {
    let app = App::start();
    let genie = app.genie();
    import(&app, &genie, &json!({"grants": [link_row(json!({"id": 7}))]})).ok();

    let again = import(&app, &genie, &json!({"grants": [expired_row(7), expired_row(8)]})).ok();

    assert_eq!(again, outcome([1, 0, 0], &[("grants[0]", "repeated")]));
}

#[test]
fn a_genies_own_export_adds_nothing_to_it() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({}));
    genie.grant(json!({"expires_at": PAST}));
    genie.invite(&app.person("ada").email, None);
    genie.resolve(&genie.ask("bob@example.com"), "denied").ok();
    let exported = export(&genie);

    let answer = import(&app, &genie, &exported).ok();

    assert_eq!(column(&rows(&answer["skipped"]), "reason"), json!(vec!["exists"; 5]));
    assert_eq!(export(&genie), exported);
    genie.delete(&link);
    import(&app, &genie, &exported).ok();
    app.visitor().redeem(&link.token).turned_away("invalid");
}

#[test]
fn a_row_that_a_call_has_twice_counts_once_unless_its_values_differ() {
    let app = App::start();
    let (genie, once) = (app.genie(), many_rows(1));

    for list in ["grants", "users", "requests"] {
        let row = &once[list][0];
        let other = with(row.clone(), json!({"created_at": SOONER, "agent_id": "another"}));
        let message = import(&app, &genie, &json!({list: [row, other]})).fails("VALIDATION_ERROR");
        assert!(
            [0, 1].iter().all(|index| message.contains(&format!("`{list}[{index}]`"))),
            "{message}"
        );

        let answer = import(&app, &genie, &json!({list: [row, row]})).ok();
        assert_eq!((&answer["imported"][list], rows(&answer["skipped"]).len()), (&json!(1), 1));
    }
}

#[test]
fn overlapping_imports_on_two_instances_add_each_row_once() {
    let app = App::start();
    let (genie, other, second) = (app.genie(), app.genie(), app.second_instance());
    let rows = many_rows(30);
    let whole = with(rows.clone(), json!({"id": genie.id}));
    let same_people = json!({"id": other.id, "users": rows["users"], "requests": rows["requests"]});
    let clients = [app.service(), app.service().at(&second)];

    let answers = race(6, |lane| {
        clients[lane % 2].call("import", if lane < 4 { &whole } else { &same_people }.clone()).ok()
    });

    let added =
        |list: &str| answers.iter().map(|it| it["imported"][list].as_u64().unwrap()).sum::<u64>();
    assert_eq!(["grants", "users", "requests"].map(added), [30, 60, 60]);
    assert_eq!((genie.grants().len(), genie.users().len(), other.requests().len()), (30, 30, 30));
    assert_eq!(events(&genie).len(), 1);
}

#[test]
fn what_recognises_imported_rows_goes_with_the_genie() {
    let app = App::start();
    let (genie, rows) = (app.genie(), many_rows(30));
    let anew = json!({"id": genie.id, "ownerId": genie.owner.id, "name": "Again"});
    import(&app, &genie, &rows).ok();

    genie.call("delete-genie", json!({})).ok();
    app.service().call("save-genie", anew).created();

    assert_eq!(app.db.count("imported_rows"), 0);
    assert_eq!(import(&app, &genie, &rows).ok(), outcome([30; 3], &[]));
}

#[test]
fn a_link_that_was_revived_between_two_exports_is_not_made_twice() {
    let app = App::start();
    let genie = app.genie();
    import(&app, &genie, &json!({"grants": [expired_row(7)]})).ok();

    let again = import(&app, &genie, &json!({"grants": [link_row(json!({"id": 7}))]})).ok();

    assert_eq!(again, outcome([0; 3], &[("grants[0]", "repeated")]));
}

#[test]
fn an_erased_users_request_and_personal_link_stay_out_whichever_call_brings_them() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    app.service().call("delete-profile", json!({"userId": ada.id})).ok();

    let first =
        json!({"users": [user_row(&ada.id, &ada.email)], "requests": [request_row(&ada.email)]});
    let second = json!({"grants": [link_row(json!({"email": ada.email}))]});
    let answers = [first, second].map(|rows| import(&app, &genie, &rows).ok());

    assert_eq!(answers[0], outcome([0; 3], &[("users[0]", "erased"), ("requests[0]", "erased")]));
    assert_eq!(answers[1], outcome([0; 3], &[("grants[0]", "erased")]));
    assert!(!app.db.dump().contains(&ada.email));
}

#[test]
fn one_export_that_goes_to_several_genies_at_once_reaches_each() {
    let app = App::start();
    let (second, genies) = (app.second_instance(), [(); 4].map(|()| app.genie()));
    let requests = many_rows(50)["requests"].take();

    race(genies.len(), |number| {
        let service = app.service().at([&app.server, &second][number % 2]);
        service.call("import", json!({"id": genies[number].id, "requests": requests})).ok()
    });

    assert_eq!(genies.map(|genie| genie.requests().len()), [50; 4]);
}
