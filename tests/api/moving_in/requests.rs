//! Tests importing requests for access.

use super::*;

#[test]
fn requests_keep_their_ids_and_answers_and_an_address_has_one_that_is_pending() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    genie.ask("bob@example.com");
    let answered =
        |solution| with(request_row(ADA), json!({"solution": solution, "resolved_at": MADE}));
    let requests = [
        with(request_row(ADA), json!({"requested_at": "2024-02-01T00:00:00Z"})),
        request_row(ADA),
        answered("approved"),
        answered("denied"),
        request_row("bob@example.com"),
    ];

    let answer = import(&app, &genie, &json!({"requests": requests})).ok();

    assert_eq!(answer, outcome([0, 0, 3], &[("requests[0]", "exists"), ("requests[4]", "exists")]));
    let ours = |row: &Value| with(row.clone(), json!({"agent_id": genie.id, "has_access": false}));
    assert_eq!(genie.requests()[..3], requests[1..4].iter().map(ours).collect::<Vec<_>>());
    assert_eq!(
        app.db.count("agent_access_requests WHERE kept_until > now() + interval '89 days'"),
        2
    );
    genie.resolve(&text(&requests[1]["id"]), "approved").ok();
    app.visitor().enter(&app.only_mail_to(ADA).token());

    let foreign = [requests[2].clone(), with(request_row(ADA), json!({"id": "request-uuid"}))];
    assert_eq!(import(&app, &other, &json!({"requests": foreign})).ok(), outcome([0, 0, 2], &[]));
    assert_ne!(other.requests()[0]["id"], requests[2]["id"]);
    assert_eq!(genie.requests().len(), 4);
}

#[test]
fn importing_live_access_approves_a_request_that_was_made_here() {
    let app = App::start();
    let genie = app.genie();
    for email in [ADA, "bob@example.com", "lapsed@example.com"] {
        genie.ask(email);
    }
    let lapsed = with(user_row(&new_id(), "lapsed@example.com"), json!({"expires_at": PAST}));
    let personal = link_row(json!({"email": "bob@example.com"}));

    import(
        &app,
        &genie,
        &json!({"users": [user_row(&new_id(), ADA), lapsed], "grants": [personal]}),
    )
    .ok();

    assert_eq!(column(&genie.requests(), "solution"), json!([null, "approved", "approved"]));
}

#[test]
fn the_cap_on_pending_requests_refuses_no_row_but_counts_them_all() {
    let app = App::start();
    let genie = app.genie();
    genie.ask(ADA);

    for _ in 0..5 {
        let requests: Value = (0..1000).map(|_| request_row(&new_address())).collect();
        assert_eq!(
            import(&app, &genie, &json!({"requests": requests})).ok(),
            outcome([0, 0, 1000], &[])
        );
    }

    let one_more = json!({"id": genie.id, "email": new_address()});
    app.visitor().call("request-access", one_more).fails("RATE_LIMIT_EXCEEDED");
}
