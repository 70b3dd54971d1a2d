//! A connection keeps its plans, so those that it made on tiny tables must suit large ones.

use super::calls::{BULK_INVITE, action_of};
use super::counters::Counters;
use super::rig;
use super::row_budgets::{STAGES, Stage};
use super::seed::{self, Filled};
use crate::support::actions::Scene;
use crate::support::*;

const OTHER_GENIES: usize = 12_000;
const PEOPLE: usize = 6;

const READS_OF_EACH_INDEX: &str =
    "SELECT indexrelname || ' ' || idx_tup_read FROM pg_stat_user_indexes ORDER BY indexrelid";

#[test]
fn plans_made_on_empty_tables_read_no_other_owners_rows() {
    let (app, proxy) = rig::start();
    app.db.sql("ANALYZE");
    let mut counters = Counters::new(&app.db, proxy);
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let mut scene = Scene::new(app);
    call_everything(&scene, &seed::fill(&scene, PEOPLE, &receiver));

    scene.genie = scene.app.genie();
    let filled = seed::fill(&scene, PEOPLE, &receiver);
    seed::add_small_genies(&scene.app.db, OTHER_GENIES);
    counters.wait_for_the_harness();
    let before = reads_of_each_index(&scene.app.db);
    call_everything(&scene, &filled);
    counters.reset();

    // Each status is a third of the rows, so a scan of just one is caught too.
    let scanned: Vec<_> = (reads_of_each_index(&scene.app.db).into_iter().zip(before))
        .map(|((index, after), (_, before))| (index, after - before))
        .filter(|(_, reads)| *reads >= OTHER_GENIES / 3)
        .collect();
    assert_eq!(scanned, []);
}

/// But for the bulk invitation. On an empty table a Genie's indexes all cost the same, so it may
/// read its own Genie's grants for each address, which would pass for a scan of the others.
fn call_everything(scene: &Scene, filled: &Filled) {
    let cases = STAGES.iter().flat_map(|Stage { cases, .. }| cases(scene, filled));
    for case in cases.filter(|case| case.name != BULK_INVITE) {
        let caller = case.caller.header("idempotency-key", &new_id());
        let reply = caller.call(action_of(&case.name), (case.params)());
        assert!(reply.status < 300, "{}: {}", case.name, reply.body);
    }
}

fn reads_of_each_index(db: &Database) -> Vec<(String, usize)> {
    let read = |row: String| {
        let (index, reads) = row.split_once(' ').unwrap();
        (index.to_owned(), reads.parse().unwrap())
    };
    db.sql(READS_OF_EACH_INDEX).into_iter().map(read).collect()
}
