//! Rows read by each action, where one Genie is far larger than the rest.

use super::calls::action_of;
use super::counters::Counters;
use super::rig;
use super::row_budgets::{Case, STAGES};
use super::seed;
use super::table::{Cost, Table};
use crate::support::actions::Scene;
use crate::support::*;

const LARGE: usize = 10_000;
const SMALL: usize = 6;

/// The worker's reads can only add to a figure, so the least is the true one.
const TRIES: usize = 3;

#[test]
fn among_many_small_genies_before_analyze() {
    measure(5000, false).judge("Rows read among 5,000 small Genies, before ANALYZE");
}

#[test]
fn among_many_small_genies_after_analyze() {
    measure(5000, true).judge("Rows read among 5,000 small Genies, after ANALYZE");
}

#[test]
fn among_few_small_genies_before_analyze() {
    measure(2, false).judge("Rows read among 3 small Genies, before ANALYZE");
}

#[test]
fn among_few_small_genies_after_analyze() {
    measure(2, true).judge("Rows read among 3 small Genies, after ANALYZE");
}

fn measure(other_genies: usize, analyze: bool) -> Table {
    // The service must not analyze the tables itself, as the plans without that are measured too.
    // Its pool looks for cut connections ten times per idle timeout, and each figure waits for that.
    let (app, proxy) = rig::start(&[
        ("GENIE_TEST_PLANS_POLL_MS", rig::A_DAY),
        ("GENIE_TEST_IDLE_CONNECTION_MS", "100"),
    ]);
    let mut counters = Counters::new(&app.db, proxy);
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let mut scene = Scene::new(app);

    // The small one is the oldest, so a scan from the newest row meets all the others first.
    let small = seed::fill(&scene, SMALL, &receiver);
    seed::add_small_genies(&scene.app.db, other_genies);
    let mut other = std::mem::replace(&mut scene.genie, scene.app.genie());
    let large = seed::fill(&scene, LARGE, &receiver);
    if analyze {
        scene.app.db.sql("ANALYZE");
    }

    let mut table = Table::default();
    for stage in STAGES {
        let tries = if stage.can_be_repeated { TRIES } else { 1 };
        for (column, filled) in [("large", &large), ("small", &small)] {
            let cases = (stage.cases)(&scene, filled);
            for (case, cost) in cases.iter().zip(least(&mut counters, &cases, tries)) {
                table.record(&case.name, column, &cost, Some(case.budget));
            }
            drop(cases);
            std::mem::swap(&mut scene.genie, &mut other);
        }
    }
    table
}

/// Prepares each round's calls together, as the counters must be reset after any preparation.
fn least(counters: &mut Counters, cases: &[Case], tries: usize) -> Vec<Cost> {
    let mut costs = vec![Ok(usize::MAX); cases.len()];
    for _ in 0..tries {
        let mut round = Vec::new();
        for (case, cost) in cases.iter().zip(&mut costs) {
            if let Ok(least) = *cost
                && least > case.budget
            {
                round.push((case, (case.params)(), least, cost));
            }
        }
        counters.reset();
        for (case, params, least, cost) in round {
            let reply = case.caller.call(action_of(&case.name), params);
            *cost = counters.charge(&reply).map(|rows| rows.min(least));
        }
    }
    costs
}
