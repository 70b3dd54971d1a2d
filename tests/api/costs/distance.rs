//! Tests that every API action succeeds at the first try when the database has a high network
//! latency and no connection is open yet.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::calls::{action_of, samples};
use super::credentials::{Credential, Wallet};
use super::proxy::Proxy;
use super::rig;
use super::table::{Cost, Table, cost_of};
use crate::support::actions::Scene;
use crate::support::*;

const ROUND_TRIP: Duration = Duration::from_millis(150);

/// This many service instances run at once, which is cheap as they mostly wait for the network.
const LANES: usize = 24;

#[test]
fn every_action_works_as_the_first_call_to_a_new_instance() {
    let (app, _proxy) = rig::start(&[]);
    let mut scene = Scene::new(app);
    let mut calls = Vec::new();
    for (name, credentials, params) in samples() {
        // Each call gets its own Genie and owner, so that no call waits for another call's locks.
        scene.genie = scene.app.genie();
        // The costliest form of the call is used: a JWT takes the most database work of an owner's
        // credentials, and an `Idempotency-Key` adds more.
        let preferred = [Credential::Anonymous, Credential::Jwt, Credential::ServiceKey];
        let credential = preferred.into_iter().find(|one| credentials.contains(one)).unwrap();
        let caller = Wallet::of(&scene.genie.owner).show(credential, &scene.app.visitor());
        calls.push((name, caller.header("idempotency-key", &new_id()), params(&scene)));
    }

    let waiting = Mutex::new(calls.into_iter().enumerate());
    let next = || waiting.lock().unwrap().next();
    let run = |(place, (name, caller, params))| {
        (place, name, first_call(&scene.app, &caller, action_of(name), params))
    };
    let mut costs = race(LANES, |_| std::iter::from_fn(next).map(run).collect::<Vec<_>>()).concat();
    costs.sort();

    let mut table = Table::default();
    costs.iter().for_each(|(_, name, cost)| table.record(name, "ms", cost, None));
    table.judge("First calls, with the database 150 ms away");
}

#[test]
fn an_instance_starts_and_serves() {
    let app = App::start();
    let (genie, proxy) = (app.genie(), Proxy::to(&app.db));
    proxy.set_delay(ROUND_TRIP);

    let far = instance_behind(&proxy, &app);

    genie.owner.at(&far).call("create", json!({"id": genie.id})).created();
}

/// Makes the first call to a new service instance whose database is slow to reach. Returns the
/// milliseconds that the call took, which are printed but not asserted on.
fn first_call(app: &App, caller: &Client, action: &str, params: Value) -> Cost {
    // The instance starts with no added latency, to save time. Its connections are then cut, so
    // that the call has to open new connections at the high latency.
    let proxy = Proxy::to(&app.db);
    let far = instance_behind(&proxy, app);
    proxy.set_delay(ROUND_TRIP);
    proxy.cut();

    let started = Instant::now();
    let reply = caller.at(&far).call(action, params);
    cost_of(&reply, started.elapsed().as_millis().try_into().unwrap())
}

fn instance_behind(proxy: &Proxy, app: &App) -> Server {
    let mut command = app.command();
    command.env("DATABASE_URL", &proxy.url);
    Server::spawn(command)
}
