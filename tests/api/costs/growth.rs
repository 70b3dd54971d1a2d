//! Tests that query plans are renewed as tables grow. A connection caches its plans, and a plan
//! that was made for a tiny table can be very slow on a large table.

use std::collections::BTreeMap;
use std::thread;
use std::time::Duration;

use super::calls::action_of;
use super::counters::Counters;
use super::rig;
use super::row_budgets::{STAGES, Stage};
use super::seed::{self, Filled};
use crate::support::actions::Scene;
use crate::support::*;

const OTHER_GENIES: usize = 12_000;
const FEW_PEOPLE: usize = 6;
/// The Genie under test has this many people, so that a query plan that reads all of that Genie's
/// rows stands out.
const MANY_PEOPLE: usize = 1000;

/// An idle Postgres connection reports the rows that it has read up to 10 seconds late.
const LATEST_REPORT: Duration = Duration::from_secs(11);

/// This lock lets rows be written, but keeps the service from analyzing a table.
const LOCK_AGAINST_ANALYSIS: &str = "DO $$ BEGIN
    EXECUTE (SELECT format('LOCK %s IN SHARE UPDATE EXCLUSIVE MODE', string_agg(quote_ident(tablename), ', '))
             FROM pg_tables WHERE schemaname = 'genie_access');
END $$";

const GROWN_BUT_NOT_ANALYZED: &str = "pg_class WHERE relnamespace = 'genie_access'::regnamespace
    AND relkind = 'r' AND pg_relation_size(oid) >= 32 * 8192
    AND (relpages < 16 OR pg_stat_get_live_tuples(oid) > greatest(reltuples * 8, relpages))";

const READS_OF_EACH_RELATION: &str = "
    SELECT indexrelname || ' ' || idx_tup_read FROM pg_stat_user_indexes
    UNION ALL SELECT relname || ' ' || seq_tup_read FROM pg_stat_user_tables";

#[test]
fn plans_made_on_empty_tables_read_no_other_owners_rows() {
    let (app, proxy) = rig::start(&[]);
    // Analyzing now makes the query planner believe that the tables are empty.
    app.db.sql("ANALYZE");
    let mut counters = Counters::new(&app.db, proxy);
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let mut scene = Scene::new(app);
    call_everything(&scene, &seed::fill(&scene, FEW_PEOPLE, &receiver));

    scene.genie = scene.app.genie();
    let filled = seed::fill(&scene, MANY_PEOPLE, &receiver);
    // An analysis during the insert would leave statistics that depend on its timing. The next test
    // covers that case.
    let lock = scene.app.db.hold(LOCK_AGAINST_ANALYSIS);
    seed::add_small_genies(&scene.app.db, OTHER_GENIES);
    block_on(lock.batch_execute("COMMIT")).unwrap();
    drop(lock);
    counters.wait_for_the_harness();
    // Autovacuum is off in the tests, so only the service itself can have analyzed the tables.
    eventually("the grown tables to be analyzed", || {
        (scene.app.db.count(GROWN_BUT_NOT_ANALYZED) == 0).then_some(())
    });
    // Reads from before the analysis must be reported now, or they would be counted below. Closing
    // the service's connections would be quicker, but would discard the plans that are under test.
    thread::sleep(LATEST_REPORT);
    counters.wait_for_the_harness();
    let before = reads_of_each_relation(&scene.app.db);
    call_everything(&scene, &filled);
    // Resetting closes the service's connections, which makes Postgres report their reads.
    counters.reset();

    let mut reads = reads_of_each_relation(&scene.app.db);
    assert_ne!(reads, before);
    // The threshold is a third of the seeded rows, because access requests and mail are seeded in
    // three equal statuses, and a scan of just one status must also fail the test.
    reads.iter_mut().for_each(|(relation, after)| *after -= before[relation]);
    reads.retain(|_, read| *read >= OTHER_GENIES / 3);
    assert!(reads.is_empty(), "scanned: {reads:?}");
}

#[test]
fn a_table_that_was_analyzed_during_a_large_insert_is_analyzed_again() {
    let app = App::start();
    let is_analyzed = |condition: &str| {
        let table = format!("pg_class WHERE relname = 'events' AND {condition}");
        eventually("an analysis", || (app.db.count(&table) == 1).then_some(()));
    };
    let insert = app.db.hold(
        "INSERT INTO events (agent_id, type, data)
         SELECT gen_random_uuid(), 'grant.created', '{}' FROM generate_series(1, 20000)",
    );
    is_analyzed("relpages >= 64 AND reltuples = 0");

    block_on(insert.batch_execute("COMMIT")).unwrap();
    drop(insert);

    is_analyzed("reltuples = 20000");
}

fn call_everything(scene: &Scene, filled: &Filled) {
    let cases = STAGES.iter().flat_map(|Stage { cases, .. }| cases(scene, filled));
    for case in cases {
        let caller = case.caller.header("idempotency-key", &new_id());
        let reply = caller.call(action_of(&case.name), (case.params)());
        assert!(reply.status < 300, "{}: {}", case.name, reply.body);
    }
}

fn reads_of_each_relation(db: &Database) -> BTreeMap<String, usize> {
    let read = |row: String| {
        let (relation, reads) = row.split_once(' ').unwrap();
        (relation.to_owned(), reads.parse().unwrap())
    };
    db.sql(READS_OF_EACH_RELATION).into_iter().map(read).collect()
}
