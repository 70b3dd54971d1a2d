//! Round trips to the database on a warm connection, the credential's included.

use std::collections::HashSet;
use std::thread;
use std::time::Duration;

use super::calls::{Sample, action_of, is_read, samples};
use super::credentials::{Credential, Wallet};
use super::flights::Flight;
use super::proxy::Proxy;
use super::rig::{self, Connection};
use super::table::{Cost, Table, cost_of};
use crate::support::actions::Scene;
use crate::support::*;

/// A cold connection or a busy machine can only add to a count, so the least is the true one.
const TRIES: u32 = 12;

/// Times the square of a try's number, it delays answers, lest one come while a pipeline is still being sent.
const DELAY_STEP: Duration = Duration::from_millis(2);

/// Long enough for the worker to poll for every kind of work.
const IDLE: Duration = Duration::from_millis(1200);

#[derive(Clone, Copy, PartialEq)]
enum Idempotency {
    NoKey,
    NewKey,
    Repeat,
}

#[test]
fn a_read_takes_two_and_a_check_takes_one() {
    measure(is_read, Idempotency::NoKey).judge("Round trips of reads");
}

#[test]
fn a_write_takes_four_and_an_anonymous_newcomer_takes_one() {
    measure(|name| !is_read(name), Idempotency::NoKey).judge("Round trips of writes");
}

#[test]
fn an_idempotency_key_adds_none() {
    measure(|name| !is_read(name), Idempotency::NewKey).judge("Round trips with a new key");
}

#[test]
fn a_repeated_write_takes_four() {
    measure(|name| !is_read(name), Idempotency::Repeat).judge("Round trips of a repeat");
}

fn budget(name: &str, credential: Credential, idempotency: Idempotency) -> usize {
    let is_anonymous_newcomer = name == "redeem"
        && credential == Credential::Anonymous
        && idempotency != Idempotency::Repeat;
    match action_of(name) {
        "check" | "check-many" => 1,
        "spend" if idempotency == Idempotency::NoKey => 3,
        _ if is_anonymous_newcomer => 1,
        _ if is_read(name) => 2,
        _ => 4,
    }
}

fn measure(wanted: fn(&str) -> bool, idempotency: Idempotency) -> Table {
    let (meter, mut table) = (Meter::start(), Table::default());
    for sample @ (name, credentials, _) in samples().filter(|sample| wanted(sample.0)) {
        for &credential in credentials {
            let key_counts = credential != Credential::Anonymous || action_of(name) == "redeem";
            if key_counts || idempotency == Idempotency::NoKey {
                let budget = budget(name, credential, idempotency);
                let cost = meter.least(sample, credential, idempotency, budget);
                table.record(name, &format!("{credential:?}"), &cost, Some(budget));
            }
        }
    }
    table
}

struct Meter {
    scene: Scene,
    proxy: Proxy,
    db: Connection,
    wallet: Wallet,
    /// One HTTP connection for every measured call, so that one thread serves them all.
    visitor: Client,
    /// The queries that the service sends when nobody is calling.
    polls: HashSet<String>,
}

impl Meter {
    fn start() -> Self {
        let (app, proxy) = rig::start();
        proxy.take_flights();
        thread::sleep(IDLE);
        let mut polls = HashSet::new();
        eventually("the poll for notices, which is the rarest", || {
            // A call may send a bare `BEGIN` or `COMMIT` too, so those are always counted.
            let statements = proxy.take_flights().into_iter().flatten();
            polls.extend(statements.filter(|statement| statement.contains("FROM")));
            polls.iter().any(|statement| statement.contains("warn_days > 0")).then_some(())
        });

        let (db, visitor, scene) = (Connection::to(&app.db), app.visitor(), Scene::new(app));
        Self { wallet: Wallet::of(&scene.genie.owner), scene, proxy, db, visitor, polls }
    }

    fn least(
        &self,
        sample: Sample,
        credential: Credential,
        idempotency: Idempotency,
        budget: usize,
    ) -> Cost {
        let mut counts = Vec::new();
        for step in 1..=TRIES {
            let count = self.once(sample, credential, idempotency, DELAY_STEP * step * step)?;
            counts.push(count);
            // Noise is neither this large nor this steady, so more tries would only be slow.
            let is_hopeless = count > budget + 2 && counts.ends_with(&[count; 4]);
            if count <= budget || is_hopeless {
                break;
            }
        }
        Ok(counts.into_iter().min().unwrap())
    }

    fn once(
        &self,
        (name, _, params): Sample,
        credential: Credential,
        idempotency: Idempotency,
        delay: Duration,
    ) -> Cost {
        let (action, params) = (action_of(name), params(&self.scene));
        let mut caller = self.wallet.show(credential, &self.visitor);
        if idempotency != Idempotency::NoKey {
            caller = caller.header("idempotency-key", &new_id());
        }
        if idempotency == Idempotency::Repeat {
            self.sign_in();
            cost_of(&caller.call(action, params.clone()), 0)?;
        }
        self.sign_in();

        self.proxy.set_delay(delay);
        self.proxy.take_flights();
        let reply = caller.call(action, params);
        let mut flights = self.proxy.take_flights();
        self.proxy.set_delay(Duration::ZERO);

        // So many tries would reach the limits on keys and on mail.
        self.db.run("DELETE FROM api_keys WHERE name IS NULL; DELETE FROM quota_uses");
        flights.retain(|flight| !self.is_poll(flight));
        assert!(!flights.is_empty(), "{name} answered {} with no round trip seen", reply.body);
        cost_of(&reply, flights.len())
    }

    /// Before each call, as the last one may have been `sign-out`.
    fn sign_in(&self) {
        self.db.run(&self.wallet.sign_in_sql());
    }

    fn is_poll(&self, flight: &Flight) -> bool {
        flight.iter().all(|statement| self.polls.contains(statement))
    }
}
