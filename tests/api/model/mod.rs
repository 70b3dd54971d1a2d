//! Random histories, played on the service and on a plain statement of who gets in.
//!
//! `GENIE_TEST_SEEDS=100..200 cargo test model` plays other histories than the usual ones.

mod driver;
mod rules;
mod steps;

use std::env;
use std::ops::Range;

use rand::SeedableRng;
use rand::rngs::StdRng;

use self::driver::Driver;
use self::rules::Model;
use self::steps::Step;
use crate::support::App;

const STEPS: usize = 60;

fn seeds() -> Range<u64> {
    let Ok(range) = env::var("GENIE_TEST_SEEDS") else {
        return 0..5;
    };
    let (start, end) = range.split_once("..").expect("a range such as 100..200");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn after_every_step_of_a_random_history_the_service_agrees_with_the_rules() {
    let app = App::start_with(&[("GENIE_KEY_RATE_LIMIT", "0"), ("GENIE_VISITOR_RATE_LIMIT", "0")]);

    for seed in seeds() {
        let mut random = StdRng::seed_from_u64(seed);
        let (mut model, mut driver) = (Model::new(), Driver::new(&app, seed));
        for number in 0..STEPS {
            let step = Step::random(&mut random, &model);
            // Shown only on a failure, as the history that led to it.
            println!("seed {seed}, step {number}: {step:?}");
            assert_eq!(
                driver.play(step),
                model.play(step),
                "the answer of the service, then of the rules"
            );
            assert_eq!(driver.view(), model.view(), "the state of the service, then of the rules");
        }
    }
}
