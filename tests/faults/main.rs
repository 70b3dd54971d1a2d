//! Calls two instances and two guards on a replicated Postgres without pause, while injecting
//! faults. One owner is large and slow, and must not affect the others. `FAULT_SEED` fixes the
//! faults and each client's random choices, though not how threads interleave. `scripts/faults`
//! runs the long form of this test.

// These lints forbid panics, but a panic is how a test fails.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::indexing_slicing, clippy::panic)]

mod budgeted;
mod calendar;
mod caller;
mod checker;
mod deployment;
mod fault;
mod feed;
mod guarded;
mod history;
mod large;
mod metered;
mod model;
mod outcome;
mod owner;
mod proxy;
#[allow(dead_code, unused_imports, reason = "the API tests use the rest")]
#[path = "../api/support/mod.rs"]
mod support;
mod targets;
mod terms;
mod workload;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{env, thread};

use rand::SeedableRng;
use rand::rngs::StdRng;

use budgeted::Budgeted;
use calendar::Calendar;
use caller::Caller;
use deployment::Deployment;
use feed::Poller;
use guarded::Guarded;
use history::{Call, Reach, Recorder, Spell};
use large::Large;
use metered::Metered;
use outcome::Outcome;
use owner::{Account, Owner};
use support::{LONGEST_WAIT, eventually};
use workload::Workload;

/// Each ordinary owner has this many concurrent clients.
const CLIENTS: usize = 3;
/// This many visitors use the guards at a time. With more than 8 calls open, a guard would end
/// answers before it stores their cost, which the checker doesn't allow for.
const GUESTS: usize = 2;
const FAULTS: usize = 16;
/// Each link that the large owner fills is seeded with this many admissions.
const ADMISSIONS: usize = 5_000;
/// The service counts as recovered from a fault after this many successful calls.
const SUCCESSES_TO_RECOVER: usize = 60;
/// The next fault isn't injected until this many more calls have succeeded, so that it hits a busy
/// service.
const SUCCESSES_BETWEEN_FAULTS: usize = 90;
/// The next fault isn't injected until this many more `spend` calls have succeeded, so that the
/// daily limits are exercised throughout the run.
const SPENDS_BETWEEN_FAULTS: usize = 6;

#[test]
fn the_promises_hold_under_faults() {
    let seed = setting("FAULT_SEED").unwrap_or(1);
    let count = setting("FAULT_COUNT").unwrap_or(FAULTS);
    println!("seed {seed}, {count} faults");
    let started = Instant::now();
    let (history, spells, outcome, feed_faults) = run(&mut StdRng::seed_from_u64(seed), count);
    println!("{}took {:.0?}", history::summary(&history), started.elapsed());
    for (case, count, _) in checker::cases(&history) {
        println!("{count:9} times {case}");
    }

    let mut found = checker::violations(&history, &outcome);
    found.extend(checker::gaps(&history, count));
    found.extend(checker::unreached(&history, count));
    found.extend(checker::untested(&history, &spells));
    found.extend(checker::unserved(&history, &spells));
    found.extend(feed_faults);
    let first = found[..found.len().min(20)].join("\n");
    assert!(found.is_empty(), "seed {seed}: {} violations, among them:\n{first}", found.len());
}

fn run(dice: &mut StdRng, count: usize) -> (Vec<Call>, Vec<Spell>, Outcome, Vec<String>) {
    let mut deployment = Deployment::start();
    let calendar = Calendar::install(&deployment.app.db);
    let (recorder, done) = (Recorder::new(calendar), &AtomicBool::new(false));
    let accounts = Owner::ORDINARY.map(|owner| Account::open(&deployment.app, owner));
    let webhook = feed::subscribe(&deployment.app, &accounts[0]);
    let caller =
        |account: &Account| Caller::new(account.owner, deployment.addresses.clone(), &recorder);
    let workloads = accounts.each_ref().map(|account| Workload::new(account, caller(account)));
    let metered =
        accounts.each_ref().map(|account| Metered::new(&deployment.app, account, caller(account)));
    let guarded = Guarded::new(
        &deployment,
        Caller::new(Owner::UserId, deployment.addresses.clone(), &recorder),
    );
    let account = Account::open(&deployment.app, Owner::Large);
    let admissions = setting("FAULT_ADMISSIONS").unwrap_or(ADMISSIONS);
    let large = Large::new(&account, admissions, &deployment, &recorder, &mut fork(dice));
    deployment.app.db.sql("CREATE TABLE public.pruned_events (id bigint, agent_id uuid)");
    let owners = accounts.iter().chain([&account]).map(Some).chain([None]);
    let pollers: Vec<_> = owners.map(|owner| Poller::new(owner, caller(&account))).collect();

    let spells = thread::scope(|scope| {
        let (_even_on_panic, large) = (RaiseOnDrop(done), &large);
        let clients = workloads.iter().flat_map(|workload| [workload; CLIENTS]);
        for workload in clients.chain([&large.workload]) {
            scope.spawn(until(done, fork(dice), |dice| workload.step(dice)));
        }
        for metered in &metered {
            scope.spawn(until(done, fork(dice), |dice| metered.round(dice)));
            let budgeted = Budgeted { metered, calendar };
            scope.spawn(until(done, fork(dice), move |dice| budgeted.round(done, dice)));
        }
        for _ in 0..GUESTS {
            scope.spawn(until(done, fork(dice), |dice| guarded.round(dice)));
        }
        for poller in &pollers {
            scope.spawn(until(done, fork(dice), |dice| poller.step(dice)));
        }
        scope.spawn(until(done, fork(dice), |_| {
            thread::sleep(Duration::from_secs(2));
            large.seeder.prune_events(pollers.iter().map(Poller::last_seen).min().unwrap());
        }));
        scope.spawn(until(done, fork(dice), |dice| large.visit(dice)));
        // One round of the large owner's heavy work runs before any fault is injected, so that any
        // harm to other owners can't be blamed on a fault.
        large.round(done, &mut fork(dice));
        large.silent.wait_for(1);
        scope.spawn(until(done, fork(dice), |dice| large.round(done, dice)));
        inflict_all(&mut deployment, large, &recorder, count, dice)
    });
    drop(large);
    let check = |poller: Poller| poller.violations(&deployment.app.db, dice);
    let mut feed_faults: Vec<_> = pollers.into_iter().flat_map(check).collect();
    feed_faults.extend(feed::unannounced(&deployment.app.db, &accounts[0]));
    drop(webhook);
    let history = recorder.into_history();
    let outcome = settled_outcome(&deployment, &history);
    (history, spells, outcome, feed_faults)
}

/// Reads the outcome, and reads it again for a while if the guards' charges are wrong, because a
/// guard may still be waiting to retry a settlement that a fault made fail.
fn settled_outcome(deployment: &Deployment, history: &[Call]) -> Outcome {
    let give_up = Instant::now() + LONGEST_WAIT;
    loop {
        let is_last_try = Instant::now() > give_up;
        let outcome = Outcome::read(&deployment.app, &deployment.model, history);
        if is_last_try || checker::guarded::violations(history, &outcome).is_empty() {
            return outcome;
        }
        thread::sleep(Duration::from_secs(1));
    }
}

fn inflict_all(
    deployment: &mut Deployment,
    large: &Large,
    recorder: &Recorder,
    count: usize,
    dice: &mut StdRng,
) -> Vec<Spell> {
    let wait_for = |successes| {
        let goal = recorder.successes() + successes;
        eventually("calls to succeed again", || (recorder.successes() >= goal).then_some(()));
    };
    let (mut spells, started) = (Vec::new(), Instant::now());
    for (number, fault) in (1..).zip(fault::schedule(dice, count)) {
        println!("{number:>4} {fault:?}, at {:.0?}", started.elapsed());
        let start = recorder.tick();
        let held = fault.inflict(deployment, large, &mut fork(dice));
        deployment.wait_until_ready();
        wait_for(SUCCESSES_TO_RECOVER);
        let (reach, ticks) = match held {
            Some(ticks) => (Reach::LargeOwner, ticks),
            None => (Reach::Everyone, start..recorder.tick()),
        };
        spells.push(Spell { name: format!("fault {number}, {fault:?}"), reach, ticks });
        let goal = recorder.spends() + SPENDS_BETWEEN_FAULTS;
        wait_for(SUCCESSES_BETWEEN_FAULTS);
        eventually("spending to go on", || (recorder.spends() >= goal).then_some(()));
    }
    spells
}

/// Derives a separate random generator from `dice`, so that one thread's draws don't change the
/// numbers that other threads get.
fn fork(dice: &mut StdRng) -> StdRng {
    StdRng::from_rng(dice)
}

/// Returns the body of a client's thread, which repeats `step` until `done` is set.
fn until<T>(done: &AtomicBool, mut dice: StdRng, step: impl Fn(&mut StdRng) -> T) -> impl FnOnce() {
    move || {
        while !done.load(Ordering::Relaxed) {
            step(&mut dice);
        }
    }
}

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

struct RaiseOnDrop<'a>(&'a AtomicBool);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
