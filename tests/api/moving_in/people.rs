//! Tests importing users, and the profiles that are made for them.

use super::*;

#[test]
fn a_user_gets_a_profile_of_the_lowest_role_and_an_existing_profile_stays_as_it_is() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let (jane, nameless, bare) = (new_id(), new_id(), new_id());
    let before = [&ada, &genie.owner].map(|person| person.call("me", json!({})).ok());
    let users = [
        with(user_row(&jane, "Jane@Example.com"), json!({"expires_at": LATER})),
        user_row(&ada.id, "other@example.com"),
        user_row(&genie.owner.id, &genie.owner.email),
        with(user_row(&nameless, ""), json!({"profile": {"id": nameless, "email": null}})),
        with(user_row(&bare, ""), json!({"profile": null, "expires_at": PAST})),
    ];

    assert_eq!(import(&app, &genie, &json!({"users": users})).ok(), outcome([0, 5, 0], &[]));

    let listed = genie.users();
    assert_eq!(column(&listed, "user_id"), column(&users, "user_id"));
    assert_eq!(column(&listed, "expires_at"), column(&users, "expires_at"));
    assert_eq!(column(&listed, "created_at"), column(&users, "created_at"));
    let made = as_user(&app, &jane).call("me", json!({})).ok()["profile"].take();
    let details = ["email", "full_name", "role"].map(|field| text(&made[field]));
    assert_eq!(details, ["jane@example.com", "Jane Doe", "consumer"]);
    assert_eq!([&ada, &genie.owner].map(|person| person.call("me", json!({})).ok()), before);
    let check = |id: &str| genie.call("check", json!({"userId": id})).ok();
    assert_eq!(check(&jane), allowed("user", Some(LATER)));
    assert_eq!((check(&bare), check(&genie.owner.id)), (refused(), allowed("owner", None)));
}

#[test]
fn text_ids_survive_a_move_and_a_second_one() {
    let [first, second] = [(); 2].map(|()| App::start_with(&[("GENIE_USER_IDS", "text")]));
    let (from, to) = (first.genie(), second.genie());

    import(&first, &from, &json!({"users": [user_row("auth0|42", ADA)]})).ok();
    import(&second, &to, &export(&from)).ok();

    assert_eq!(to.users()[0]["profile"]["external_id"], "auth0|42");
    assert_eq!(to.call("check", json!({"userId": "auth0|42"})).ok(), allowed("user", None));
}

#[test]
fn nobody_who_is_blocked_or_erased_gets_in_and_existing_access_stays() {
    let app = App::start();
    let genie = app.genie();
    let [erased, moved, member] = ["erased", "moved", "member"].map(|name| app.person(name));
    app.service().call("delete-profile", json!({"userId": erased.id})).ok();
    genie.block(ADA);
    genie.block(&moved.email);
    app.readdress(&moved, "elsewhere@example.com");
    genie.add_user(&member, Some(SOONER));
    let rows = json!({
        "users": [
            user_row(&erased.id, &erased.email), user_row(&new_id(), "ada+tag@example.com"),
            user_row(&moved.id, "third@example.com"), user_row(&member.id, &member.email),
        ],
        "grants": [link_row(json!({"email": ADA}))],
        "requests": [request_row(ADA)],
    });

    let answer = import(&app, &genie, &rows).ok();

    let skipped = [
        ("users[0]", "erased"),
        ("users[1]", "blocked"),
        ("users[2]", "blocked"),
        ("users[3]", "exists"),
        ("grants[0]", "blocked"),
        ("requests[0]", "blocked"),
    ];
    assert_eq!(answer, outcome([0; 3], &skipped));
    assert_eq!(genie.check_user(&member), allowed("user", Some(SOONER)));
    assert_eq!(app.db.count("blocks"), 2);
    assert!(!app.db.dump().contains(&erased.email));
    genie.call("unblock-address", json!({"email": ADA})).ok();
    assert_eq!(import(&app, &genie, &rows).ok()["imported"], answer["imported"]);
}

#[test]
fn a_new_profile_takes_up_its_addresss_invitations_and_blocks_on_every_genie() {
    let app = App::start();
    let [genie, inviting, blocking] = [(); 3].map(|()| app.genie());
    let (id, link) = (new_id(), blocking.grant(json!({})));
    let own = genie.invite(ADA, Some(LATER));
    inviting.invite(ADA, Some(SOONER));
    blocking.block("ada+tag@example.com");

    let row = with(user_row(&id, ADA), json!({"expires_at": SOONER}));
    import(&app, &genie, &json!({"users": [row]})).ok();

    let check = |genie: &Genie| genie.call("check", json!({"userId": id})).ok();
    assert_eq!(check(&genie), allowed("user", Some(LATER)));
    assert_eq!(check(&inviting), allowed("user", Some(SOONER)));
    assert_eq!(events(&inviting)[0]["type"], "user.added");
    app.service().call("save-profile", json!({"userId": id, "email": new_address()})).ok();
    as_user(&app, &id).redeem(&link.token).turned_away("blocked");
    genie.delete(&own);
    assert_eq!(check(&genie), refused());
}

#[test]
fn two_new_users_cannot_share_an_address() {
    let app = App::start();
    let users = [user_row(&new_id(), ADA), user_row(&new_id(), ADA)];

    import(&app, &app.genie(), &json!({"users": users})).rejects("`users[0].profile.email`");
}

#[test]
fn an_import_writes_one_event_and_causes_no_mail_even_about_an_expiry_that_is_near() {
    let settings = [("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1/32")];
    let (app, receiver) =
        (App::start_with(&settings), StandIn::answering(Canned::json(200, json!({}))));
    let (genie, later) = (app.genie(), app.person("later"));
    genie.call("save-genie", json!({"warn_days": 7})).ok();
    genie.call("create-webhook", json!({"url": receiver.url})).created();
    let soon = app.db.sql("SELECT rfc3339(now() + interval '2 days')").remove(0);
    let mut rows = many_rows(2);
    rows["users"][0]["expires_at"] = json!(soon);
    rows["grants"][0] = link_row(json!({"email": ADA, "expires_at": soon}));

    import(&app, &genie, &rows).ok();

    let counts = json!({"grants": 2, "users": 2, "requests": 2});
    assert_eq!(column(&events(&genie), "type"), json!(["access.imported", "genie.updated"]));
    assert_eq!(receiver.wait_for(1)[0].json()["data"]["after"], counts);
    // The warning to a user who is added afterwards shows that the job for warnings has run.
    genie.add_user(&later, Some(&soon));
    eventually("the warning", || app.mail_to(&later.email).pop());
    assert_eq!(app.mail().len(), 1);
}
