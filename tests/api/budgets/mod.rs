//! Tests allowances, the monthly limit, holds, and the calls and reports that go with them.

mod allowances;
mod asking;
mod holds;
mod reaching;
mod reports;

use crate::support::*;

const LARGEST: i64 = 1_000_000_000_000_000;

/// Starts the service on the last day but one of January 2100, with a Genie that has `settings`.
fn start(settings: Value) -> (App, Genie) {
    let app = App::start();
    app.db.set_today("2100-01-30");
    let genie = app.genie();
    genie.call("save-genie", settings).ok();
    (app, genie)
}

/// Returns the pass of a new anonymous visitor, who came in by a new link with `settings`.
fn newcomer(app: &App, genie: &Genie, settings: Value) -> String {
    app.visitor().enter(&genie.grant(settings).token)
}

fn spend(genie: &Genie, pass: &str, amount: i64) -> Value {
    genie.call("spend", json!({"pass": pass, "amount": amount})).ok()
}

fn hold(genie: &Genie, pass: &str, amount: i64) -> String {
    text(
        &genie.call("spend", json!({"pass": pass, "amount": amount, "hold": true})).ok()["hold_id"],
    )
}

fn settle(genie: &Genie, hold: &str, amount: i64) -> Reply {
    genie.call("settle", json!({"hold_id": hold, "amount": amount}))
}

fn remaining(genie: &Genie, pass: &str) -> Value {
    genie.call("balance", json!({"pass": pass})).ok()["remaining"].take()
}

/// Shortens an answer of `spend` or `balance` to its remainder, its reason and the day of its reset.
fn outcome(answer: &Value) -> Value {
    assert_eq!(answer["allowed"], answer["reason"].is_null(), "{answer}");
    let day = answer["resets_at"].as_str().map(|time| time.strip_suffix("T00:00:00Z").unwrap());
    json!([answer["remaining"], answer["reason"], day])
}

/// Returns what each `limit.reached` event of a Genie says, oldest first.
fn limits_reached(genie: &Genie) -> Vec<Value> {
    let events = rows(&genie.call("events", json!({"search": "limit.reached"})).ok()["events"]);
    events.iter().rev().map(|event| event["data"]["after"].clone()).collect()
}
