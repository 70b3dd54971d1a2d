//! Tests that a write that is repeated with the same `Idempotency-Key` header takes effect only
//! once.

use crate::support::*;

fn keyed(client: &Client) -> Client {
    client.header("idempotency-key", "run-1")
}

#[test]
fn overlapping_repeats_on_two_instances_have_one_effect_and_one_answer() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.second_instance());
    let clients = [keyed(&genie.owner), keyed(&genie.owner).at(&other)];

    let answers =
        race(8, |lane| clients[lane % 2].call("create", json!({"id": genie.id})).created());

    assert!(answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(genie.grants().len(), 1);
    let token = text(&answers[0]["grant"]["token"]);
    let dump = app.db.dump();
    assert!(!dump.contains(&token) && !dump.contains(&hex::encode(&token)));
}

#[test]
fn a_repeated_invitation_is_mailed_once_however_it_is_spelled() {
    let app = App::start();
    let genie = app.genie();

    let first = keyed(&genie.owner)
        .call("invite", json!({"id": genie.id, "emails": ["a@example.com"]}))
        .ok();
    let respelled = json!({"action": "invite", "data": {"agentId": genie.id.to_uppercase(), "emails": "a@example.com"}});

    assert_eq!(keyed(&genie.owner).post("/v1", &respelled).ok()["data"], first);
    assert_eq!(app.mail().len(), 1);
}

#[test]
fn a_key_reused_with_other_parameters_is_refused() {
    let app = App::start();
    let genie = app.genie();
    let (grant, owner) = (genie.grant(json!({"expires_at": LATER})), keyed(&genie.owner));
    owner.call("update", json!({"id": grant.id})).ok();

    owner
        .call("update", json!({"id": grant.id, "expires_at": null}))
        .fails_with(422, "VALIDATION_ERROR");
    owner.call("delete", json!({"id": grant.id})).fails_with(422, "VALIDATION_ERROR");

    assert_eq!(genie.listed(&grant)["expires_at"], LATER);
}

#[test]
fn a_key_belongs_to_one_profile_remembers_only_success_and_lasts_a_day() {
    let app = App::start();
    let (genie, stranger) = (app.genie(), app.person("stranger"));
    let create = |client: &Client| keyed(client).call("create", json!({"id": genie.id}));
    keyed(&genie.owner).call("create", json!({"id": NO_SUCH_ID})).fails("AGENT_NOT_FOUND");

    let first = create(&genie.owner).created();

    create(&stranger).fails("FORBIDDEN");
    assert_eq!(create(&app.visitor().bearer(&genie.owner.new_key())).created(), first);
    app.db.sql("UPDATE idempotency_records SET expires_at = expires_at - interval '24 hours'");
    assert_ne!(create(&genie.owner).created(), first);
}

#[test]
fn a_lost_answer_does_not_cost_a_visitor_their_one_use() {
    let app = App::start();
    let (genie, visitor) = (app.genie(), keyed(&app.visitor()));
    let (grant, another) = (genie.grant(json!({"max_uses": 1})), genie.grant(json!({})));

    let pass = visitor.enter(&grant.token);

    assert_eq!(visitor.enter(&grant.token), pass);
    assert_ne!(visitor.enter(&another.token), pass);
    app.visitor().header("idempotency-key", "run-2").redeem(&grant.token).turned_away("exhausted");
    assert_eq!(genie.listed(&grant)["use_count"], 1);
}

#[test]
fn a_repeated_redeem_is_refused_once_its_access_has_ended() {
    let app = App::start();
    let (genie, visitor) = (app.genie(), keyed(&app.visitor()));
    let grant = genie.grant(json!({}));
    visitor.enter(&grant.token);

    genie.update(&grant, json!({"expires_at": PAST}));
    visitor.redeem(&grant.token).turned_away("expired");
    genie.update(&grant, json!({"expires_at": null}));
    genie.owner.call("delete-admission", json!({"id": genie.admissions(&grant)[0]["id"]})).ok();
    visitor.redeem(&grant.token).turned_away("invalid");
}

#[test]
fn a_quoted_idempotency_key_is_the_same_key() {
    let app = App::start();
    let genie = app.genie();
    let create = |key: &str| {
        genie.owner.header("idempotency-key", key).call("create", json!({"id": genie.id})).created()
    };

    assert_eq!(create("\"run-1\""), create("run-1"));
}
