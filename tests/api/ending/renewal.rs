//! Tests inviting someone again after their invitation has expired. Doing so must revoke every
//! admission (recorded entry) by the old link, and write an event for each.

use super::{Crowd, assert_empty, assert_left_over, start, sweep};
use crate::bulk::{release_sweeper, wait_until_swept};
use crate::stalls::{before_insert, wait_until_blocked};
use crate::support::*;

/// Creates a Genie whose invitation link for [`ADA`] was used by many visitors and has since
/// expired.
fn lapsed(app: &App) -> (Genie, Crowd) {
    let genie = app.genie();
    let crowd = Crowd::gather(app, &genie, genie.invite(ADA, None));
    genie.update(&crowd.link, json!({"expires_at": PAST}));
    (genie, crowd)
}

fn all_events(owner: &Client, genie: &Genie) -> Vec<Value> {
    let (mut events, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let page = owner.call("events", json!({"id": genie.id, "limit": 1000, "cursor": cursor}));
        let page = page.ok();
        events.extend(rows(&page["events"]));
        cursor = page["nextCursor"].clone();
        if cursor.is_null() {
            return events;
        }
    }
}

#[track_caller]
fn assert_one_event_for_each(app: &App, genie: &Genie, crowd: &Crowd) {
    let mut events = all_events(&genie.owner.at(&app.server), genie);
    events.retain(|event| event["type"] == "admission.deleted");
    events.sort_by_key(|event| -event["data"]["before"]["id"].as_i64().unwrap());

    assert_eq!(events.len(), crowd.admissions.len());
    for (event, admission) in events.iter().zip(&crowd.admissions) {
        let mut before = admission.clone();
        before
            .as_object_mut()
            .unwrap()
            .retain(|field, _| field != "last_seen_at" && field != "profile_name");
        before["grant_id"] = json!(crowd.link.id);
        before["agent_id"] = json!(genie.id);
        assert_eq!(event["data"], json!({"before": before, "after": null}));
        assert_eq!(event["actor_id"], genie.owner.id);
    }
}

#[track_caller]
fn assert_renewed(app: &App, genie: &Genie, crowd: &Crowd) {
    let link = genie.personal_grant(ADA);
    assert_eq!(link.id, crowd.link.id);
    crowd.assert_out(app, genie);
    assert!(genie.admissions(&link).is_empty());
    assert_left_over(app, "admissions");

    sweep(app);
    assert_empty(app, &["admissions", "passes"]);
    assert_one_event_for_each(app, genie, crowd);
    app.visitor().enter(&link.token);
}

#[test]
fn an_invitation_ends_the_old_admissions_at_once_and_their_events_follow() {
    let app = start();
    let (genie, crowd) = lapsed(&app);

    genie.invite(ADA, None);

    assert_renewed(&app, &genie, &crowd);
}

#[test]
fn adding_the_agent_user_again_ends_the_old_admissions_at_once_and_their_events_follow() {
    let app = start();
    let ada = app.person("ada");
    let (genie, crowd) = lapsed(&app);

    genie.add_user(&ada, None);

    assert_renewed(&app, &genie, &crowd);
}

#[test]
fn a_visitor_whose_old_admission_is_not_swept_yet_comes_in_anew_and_stays() {
    let app = start();
    let (genie, crowd) = lapsed(&app);
    let link = genie.invite(ADA, None);
    let uses = genie.listed(&link)["use_count"].as_u64().unwrap();

    let pass = crowd.regular.enter(&link.token);

    let assert_only_the_new_admission_counts = || {
        assert_eq!(genie.check_pass(&pass), allowed("grant", None));
        assert_eq!(genie.check_user(&crowd.regular), allowed("grant", None));
        assert!(crowd.passes.iter().all(|old| genie.check_pass(old) == refused()));
        assert_eq!(column(&genie.admissions(&link), "user_id"), json!([crowd.regular.id]));
        assert_eq!(genie.listed(&link)["use_count"], uses + 1);
    };
    assert_only_the_new_admission_counts();
    assert_left_over(&app, "admissions");
    sweep(&app);
    assert_only_the_new_admission_counts();
    assert_one_event_for_each(&app, &genie, &crowd);
}

#[test]
fn a_sweep_that_is_killed_halfway_loses_no_event_and_repeats_none() {
    let mut app = start();
    let (genie, crowd) = lapsed(&app);
    let halfway = &crowd.admissions[crowd.admissions.len() / 2]["id"];
    let stall = format!("pg_advisory_xact_lock(1) WHERE NEW.data #> '{{before,id}}' = '{halfway}'");
    before_insert(&app, "events", &stall);
    genie.invite(ADA, None);
    assert_left_over(&app, "admissions");
    let lock = app.db.hold("SELECT pg_advisory_xact_lock(1)");
    release_sweeper(&app);
    wait_until_blocked(&app);

    app.server.kill();
    drop(lock);
    app.restart();

    sweep(&app);
    assert_empty(&app, &["admissions", "passes"]);
    assert_one_event_for_each(&app, &genie, &crowd);
}

#[test]
fn two_instances_that_sweep_together_write_each_event_once() {
    let app = start();
    let _second = app.second_instance();
    let (genie, crowd) = lapsed(&app);
    // The background deletion is slowed down, so that both instances find it while it is
    // unfinished.
    before_insert(&app, "events", "pg_sleep(0.05) WHERE NEW.id % 200 = 0");
    genie.invite(ADA, None);
    assert_left_over(&app, "admissions");

    release_sweeper(&app);

    wait_until_swept(&app);
    assert_empty(&app, &["admissions", "passes"]);
    assert_one_event_for_each(&app, &genie, &crowd);
}
