//! Two instances on a replicated Postgres, called without pause while things break around them.
//! `FAULT_SEED` fixes the faults and each client's dice, though not how threads interleave.
//! `scripts/faults` runs the long form.

// A panic is how a test fails.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::indexing_slicing, clippy::panic)]

mod caller;
mod checker;
mod deployment;
mod fault;
mod history;
mod outcome;
mod proxy;
#[allow(dead_code, unused_imports, reason = "the API tests use the rest")]
#[path = "../api/support/mod.rs"]
mod support;
mod workload;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use std::{env, thread};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use caller::Caller;
use deployment::Deployment;
use history::{Call, Recorder};
use outcome::Outcome;
use support::eventually;
use workload::Workload;

const CLIENTS: usize = 6;
/// So that every fault meets a service that is busy again.
const SUCCESSES_BETWEEN_FAULTS: usize = 150;

#[test]
fn the_promises_hold_under_faults() {
    let seed = setting("FAULT_SEED").unwrap_or(1);
    let count = setting("FAULT_COUNT").unwrap_or(fault::KINDS.len() * 2);
    println!("seed {seed}, {count} faults");
    let started = Instant::now();
    let (history, outcome) = run(&mut StdRng::seed_from_u64(seed), count);
    println!("{}took {:.0?}", history::summary(&history), started.elapsed());

    let mut found = checker::violations(&history, &outcome);
    found.extend(checker::gaps(&history, count));
    let first = found[..found.len().min(20)].join("\n");
    assert!(found.is_empty(), "seed {seed}: {} violations, among them:\n{first}", found.len());
}

fn run(dice: &mut StdRng, count: usize) -> (Vec<Call>, Outcome) {
    let mut deployment = Deployment::start();
    let genie = deployment.app.genie();
    let (recorder, done) = (Recorder::default(), AtomicBool::new(false));
    let caller = Caller::new(deployment.addresses.clone(), &recorder);
    let workload = Workload::new(&genie, caller);

    thread::scope(|scope| {
        let _even_on_panic = RaiseOnDrop(&done);
        for _ in 0..CLIENTS {
            let (mut dice, workload, done) = (StdRng::from_rng(dice), &workload, &done);
            scope.spawn(move || {
                while !done.load(Ordering::Relaxed) {
                    workload.step(&mut dice);
                }
            });
        }
        let recover = |deployment: &Deployment| {
            deployment.wait_until_ready();
            let goal = recorder.successes() + SUCCESSES_BETWEEN_FAULTS;
            eventually("calls to succeed again", || (recorder.successes() >= goal).then_some(()));
        };
        recover(&deployment);
        for (number, fault) in fault::schedule(dice, count).into_iter().enumerate() {
            println!("{:>4} {fault:?}", number + 1);
            fault.inflict(&mut deployment, &mut StdRng::seed_from_u64(dice.random()));
            recover(&deployment);
        }
    });
    let history = recorder.into_history();
    let outcome = Outcome::read(&deployment.app, &genie.id, &history);
    (history, outcome)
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
