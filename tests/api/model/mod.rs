//! This model-based test runs random sequences of steps (histories) against both the service and an
//! in-memory model of docs/access-rules.md, and compares the results. A ledger of who holds each
//! pass, and of what was spent, also checks four properties that don't depend on the model.
//!
//! To try other seeds, run `GENIE_TEST_SEEDS=100..200 cargo test --test api model`.

mod budget_words;
mod draw;
mod driver;
mod history;
mod ledger;
mod openings;
mod rules;
mod situations;
mod steps;
mod words;

use std::env;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use strum::{IntoEnumIterator, VariantNames};

use self::driver::Driver;
use self::history::{Entry, history};
use self::ledger::Ledger;
use self::situations::Situation;
use self::steps::Step;
use crate::jwts::SECRET;
use crate::support::{App, race};

const USUAL_SEEDS: Range<u64> = 0..24;
/// This many random histories are run concurrently. Each lane has its own service and database,
/// because a history moves the database's date.
const LANES: usize = 2;

fn seeds() -> Range<u64> {
    let Ok(range) = env::var("GENIE_TEST_SEEDS") else {
        return USUAL_SEEDS;
    };
    let (start, end) = range.split_once("..").expect("a range such as 100..200");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn after_every_step_of_a_random_history_the_service_agrees_with_the_model() {
    let lanes = race(LANES, |lane| {
        let app = App::start_with(&[
            ("GENIE_KEY_RATE_LIMIT", "0"),
            ("GENIE_VISITOR_RATE_LIMIT", "0"),
            ("GENIE_JWT_SECRET", SECRET),
        ]);
        let seeds = seeds().skip(lane).step_by(LANES);
        seeds.filter_map(|seed| play(&app, seed).err()).collect::<Vec<_>>()
    });

    let failures = lanes.concat();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn the_usual_histories_reach_every_kind_of_step_and_every_situation() {
    let entries: Vec<_> = USUAL_SEEDS.flat_map(history).collect();

    let is_played = |kind: &str| entries.iter().any(|entry| <&str>::from(&entry.step) == kind);
    let missed: Vec<_> = Step::VARIANTS.iter().filter(|kind| !is_played(kind)).collect();
    assert!(missed.is_empty(), "no history plays {missed:?}");

    let is_reached = |situation: &_| entries.iter().any(|entry| entry.reached.contains(situation));
    let missed: Vec<_> = Situation::iter().filter(|situation| !is_reached(situation)).collect();
    assert!(missed.is_empty(), "no history reaches {missed:?}");
}

/// Runs the steps that `seed` generates against the service. At the first difference from the
/// model, prints the steps so far and returns the difference as the error.
fn play(app: &App, seed: u64) -> Result<(), String> {
    let (mut driver, mut ledger) = (Driver::new(app, seed), Ledger::default());
    let mut so_far = format!("The history of seed {seed}, with the model's answers:\n");
    for (number, entry) in history(seed).iter().enumerate() {
        so_far += &format!("{number:4}  {entry}\n");
        // A panic on an unexpected response is caught, so that the steps that led to it are printed
        // too.
        let found =
            catch_unwind(AssertUnwindSafe(|| disagreements(&mut driver, &mut ledger, entry)))
                .unwrap_or_else(|_| vec!["the driver panicked, as printed above".to_owned()]);
        if !found.is_empty() {
            println!("{so_far}");
            return Err(format!("seed {seed}, step {number}: {entry}\n  {}\n", found.join("\n  ")));
        }
    }
    let found = ledger.bills.audit_all(&driver);
    if !found.is_empty() {
        println!("{so_far}");
        return Err(format!("seed {seed}, at the end:\n  {}\n", found.join("\n  ")));
    }
    Ok(())
}

fn disagreements(driver: &mut Driver, ledger: &mut Ledger, entry: &Entry) -> Vec<String> {
    let answer = driver.play(&entry.step);
    if !entry.answer.allows(&answer) {
        return vec![format!("the service answered {answer:?}")];
    }
    let mut found = ledger.bills.audit(driver, &entry.step, &answer);
    if let Some(expected) = &entry.view {
        let view = driver.view(&entry.checks);
        found.extend(expected.difference(&view).map(|it| format!("only the model:   {it:?}")));
        found.extend(view.difference(expected).map(|it| format!("only the service: {it:?}")));
        found.extend(ledger.audit(driver, &entry.step, &answer, &view));
    }
    found
}
