//! Tests how many database round trips each API call makes on an already open connection, including
//! the look-up of the caller's credential.

use std::time::Duration;

use super::calls::{Sample, action_of, is_read, samples};
use super::credentials::{Credential, PROFILE, Wallet};
use super::flights::Flight;
use super::proxy::Proxy;
use super::rig::{self, Connection};
use super::table::{Cost, Table, cost_of};
use crate::support::actions::Scene;
use crate::support::*;

/// A call is measured up to this many times, and the lowest count is used, because a cold
/// connection or a busy machine can only add to the count.
const TRIES: u32 = 12;

/// Postgres's responses are delayed by this much times the square of the attempt's number. A
/// response that arrived while pipelined queries were still being sent would make one round trip
/// count as two.
const DELAY_STEP: Duration = Duration::from_millis(2);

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

#[test]
fn a_write_is_a_few_statements_whatever_its_size() {
    let (meter, mut table) = (Meter::start(), Table::default());
    let thousand: Sample = (
        "invite: 1,000 addresses",
        PROFILE,
        |scene| json!({"id": scene.genie.id, "emails": (0..1000).map(|_| new_address()).collect::<Value>()}),
    );
    for sample @ (name, ..) in samples().chain([thousand]) {
        let budget = match action_of(name) {
            "create" => 6,
            "resolve" | "invite" => 9,
            _ => continue,
        };
        let count = || {
            Ok(meter
                .once(sample, Credential::ApiKey, Idempotency::NoKey, Duration::ZERO)?
                .concat()
                .len())
        };
        // The lowest count of several attempts is used, because a statement is counted twice on a
        // connection that has to prepare it first.
        let tries = std::iter::repeat_with(count).take(TRIES as usize);
        let mut least: Cost = Ok(usize::MAX);
        for count in tries {
            let was_least = least == count;
            least = count.and_then(|count| Ok(count.min(least?)));
            if was_least && least.as_ref().is_ok_and(|least| *least <= budget) {
                break;
            }
        }
        table.record(name, "statements", &least, Some(budget));
    }
    table.judge("Statements, the credential's, BEGIN and COMMIT included");
}

fn budget(name: &str, credential: Credential, idempotency: Idempotency) -> usize {
    let is_anonymous_newcomer = name == "redeem"
        && credential == Credential::Anonymous
        && idempotency != Idempotency::Repeat;
    match action_of(name) {
        "check" | "check-many" => 1,
        "spend" if idempotency == Idempotency::NoKey => 3,
        // The usage on a page's Genies can be read only once those Genies are known.
        "my-access" => 3,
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
    /// All measured calls share this client's HTTP connection, so that one server thread, with its
    /// already open database connections, serves them all.
    visitor: Client,
    _worker: Server,
}

impl Meter {
    fn start() -> Self {
        let (app, proxy, _worker) = rig::start_with_jobs_apart();
        let (db, visitor, scene) = (Connection::to(&app.db), app.visitor(), Scene::new(app));
        Self { wallet: Wallet::of(&scene.genie.owner), scene, proxy, db, visitor, _worker }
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
            let count = self.once(sample, credential, idempotency, DELAY_STEP * step * step)?.len();
            counts.push(count);
            // Noise doesn't put a count far over budget four times in a row, so retrying is
            // pointless.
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
    ) -> Result<Vec<Flight>, String> {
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
        let flights = self.proxy.take_flights();
        self.proxy.set_delay(Duration::ZERO);

        // Repeated calls would otherwise reach the limits on API keys and on mail.
        self.db.run("DELETE FROM api_keys WHERE name IS NULL; DELETE FROM quota_uses");
        assert!(!flights.is_empty(), "{name} answered {} with no round trip seen", reply.body);
        cost_of(&reply, 0).and(Ok(flights))
    }

    /// Recreates the caller's session. This is needed before each call, because the previous call
    /// may have been `sign-out`.
    fn sign_in(&self) {
        self.db.run(&self.wallet.sign_in_sql());
    }
}
