//! Tests that every API action allows or refuses each kind of caller as it should.

use std::collections::BTreeSet;

use crate::support::actions::{ACTIONS, Audience, Scene};
use crate::support::*;

/// Calls every API action as `caller`, and checks each outcome against `refusal`, which returns the
/// expected error code, or `None` if the action should succeed.
fn try_every_action(
    caller: impl Fn(&Scene) -> Client,
    admin_mode: bool,
    refusal: impl Fn(&str, Audience) -> Option<&'static str>,
) {
    let scene = Scene::new(App::start());
    let caller = caller(&scene);

    let mut wrong = Vec::new();
    for &(action, audience, params) in ACTIONS {
        let mut params = params(&scene);
        params["adminMode"] = json!(admin_mode);
        let reply = caller.call(action, params);
        let expected = refusal(action, audience);
        let code = reply.body["error"]["code"].as_str();
        if code != expected || matches!(reply.status, 200 | 201) != expected.is_none() {
            wrong.push(format!("{action}: expected {expected:?}, got {}", reply.body));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn as_owner(_: &str, audience: Audience) -> Option<&'static str> {
    matches!(audience, Audience::Service).then_some("FORBIDDEN")
}

fn as_stranger(_: &str, audience: Audience) -> Option<&'static str> {
    match audience {
        Audience::Anyone | Audience::AnyProfile => None,
        Audience::KeyMaker => Some("NOT_FOUND"),
        Audience::Owner | Audience::OwnerOrService | Audience::Service => Some("FORBIDDEN"),
    }
}

#[test]
fn every_action_has_a_row_in_the_table() {
    let app = App::start();

    let message = app.visitor().call("no-such-action", json!({})).fails("INVALID_ACTION");

    let (_, names) = message.rsplit_once("Actions: ").unwrap();
    let served: BTreeSet<_> = names.trim_end_matches('.').split(", ").collect();
    assert_eq!(served, ACTIONS.iter().map(|row| row.0).collect());
}

#[test]
fn a_visitor_may_call_only_what_is_open_to_anyone() {
    let refusal =
        |_: &str, audience| (!matches!(audience, Audience::Anyone)).then_some("UNAUTHORIZED");
    try_every_action(|scene| scene.app.visitor(), true, refusal);
}

#[test]
fn the_owner_may_call_all_but_the_services_actions() {
    try_every_action(|scene| Client::clone(&scene.genie.owner), false, as_owner);
}

#[test]
fn the_owners_key_may_call_what_the_owner_may() {
    try_every_action(
        |scene| scene.app.visitor().bearer(&scene.genie.owner.new_key()),
        false,
        as_owner,
    );
}

#[test]
fn a_key_of_scope_check_may_only_check_and_spend() {
    let holder = |scene: &Scene| scene.app.visitor().bearer(&scene.genie.owner.new_check_key());
    try_every_action(holder, false, |action, _| {
        let is_open = ["check", "check-many", "spend", "settle", "balance"].contains(&action);
        (!is_open).then_some("FORBIDDEN")
    });
}

#[test]
fn the_key_of_another_genies_owner_manages_nothing_here() {
    try_every_action(
        |scene| scene.app.visitor().bearer(&scene.app.genie().owner.new_key()),
        false,
        as_stranger,
    );
}

#[test]
fn an_agent_user_manages_nothing() {
    let member = |scene: &Scene| {
        let person = scene.new_person();
        scene.genie.add_user(&person, None);
        Client::clone(&person)
    };
    try_every_action(member, false, as_stranger);
}

#[test]
fn admin_mode_gives_an_ordinary_profile_nothing() {
    try_every_action(|scene| Client::clone(&scene.new_person()), true, as_stranger);
}

fn staff(scene: &Scene) -> Client {
    Client::clone(&scene.app.person_with_role("staff", "internal_admin"))
}

#[test]
fn staff_outside_admin_mode_are_strangers() {
    try_every_action(staff, false, as_stranger);
}

#[test]
fn staff_in_admin_mode_manage_any_genie_but_nobodys_keys() {
    try_every_action(staff, true, |action, audience| match audience {
        Audience::KeyMaker => as_stranger(action, audience),
        _ => as_owner(action, audience),
    });
}

#[test]
fn the_service_key_alone_may_call_only_what_needs_no_profile() {
    let refusal = |_: &str, audience| match audience {
        Audience::Anyone | Audience::OwnerOrService | Audience::Service => None,
        Audience::AnyProfile | Audience::Owner | Audience::KeyMaker => Some("VALIDATION_ERROR"),
    };
    try_every_action(|scene| scene.app.service(), true, refusal);
}
