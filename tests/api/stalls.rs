//! These helpers block some API calls, so that a test can show that other calls finish first,
//! without relying on timing.

use std::thread;
use std::time::Duration;

use tokio_postgres::Client as Lock;

use crate::support::*;

/// This `FROM` clause selects the service's connections to the test's database. Pass it to
/// [`Database::count`].
pub const CONNECTIONS: &str =
    "pg_stat_activity WHERE datname = current_database() AND application_name = 'genie-access'";

/// Takes the row lock that deleting the Genie would take, until the returned value is dropped.
pub fn lock_genie(app: &App, genie: &Genie) -> Lock {
    app.db.hold(&format!("SELECT FROM agents WHERE id = '{}' FOR UPDATE", genie.id))
}

pub fn lock_link(app: &App, link: &Grant) -> Lock {
    app.db.hold(&format!("SELECT FROM agent_access_grants WHERE id = {} FOR UPDATE", link.id))
}

/// Adds a trigger that evaluates the SQL `expression` before each insert into `table`. The
/// expression can refer to the inserted row as `NEW`.
pub fn before_insert(app: &App, table: &str, expression: &str) {
    app.db.sql(&format!(
        "CREATE FUNCTION public.before_{table}() RETURNS trigger LANGUAGE plpgsql
             AS $$ BEGIN PERFORM {expression}; RETURN NEW; END $$;
         CREATE TRIGGER stall BEFORE INSERT ON {table}
             FOR EACH ROW EXECUTE FUNCTION public.before_{table}()"
    ));
}

/// Sleeps to give concurrent calls time to reach the service, because a test can't observe a call
/// that is queued inside it. Too short a sleep weakens a test, but doesn't make it fail.
pub fn let_calls_arrive() {
    thread::sleep(Duration::from_millis(200));
}

#[track_caller]
pub fn wait_until_blocked(app: &App) {
    eventually("a statement to wait for a lock", || {
        (app.db.count(&format!("{CONNECTIONS} AND wait_event_type = 'Lock'")) > 0).then_some(())
    });
}

#[track_caller]
pub fn wait_until_idle(app: &App) {
    eventually("the service's statements to end", || {
        (app.db.count(&format!("{CONNECTIONS} AND state <> 'idle'")) == 0).then_some(())
    });
}

/// Starts `count` calls that block on `lock`, runs `meanwhile`, and asserts that all the calls are
/// still blocked. Then releases the lock, and returns the calls' replies.
#[track_caller]
pub fn while_blocked(
    app: &App,
    lock: Lock,
    count: usize,
    call: impl Fn(usize) -> Reply + Sync,
    meanwhile: impl FnOnce(),
) -> Vec<Reply> {
    let call = &call;
    thread::scope(|scope| {
        let blocked: Vec<_> = (0..count).map(|lane| scope.spawn(move || call(lane))).collect();
        wait_until_blocked(app);
        let_calls_arrive();

        meanwhile();

        let ended = blocked.iter().filter(|call| call.is_finished()).count();
        assert_eq!(ended, 0, "blocked calls ended before the others were answered");
        drop(lock);
        blocked.into_iter().map(|call| call.join().unwrap()).collect()
    })
}

/// Asserts that `reply` is a failure that a client should retry: HTTP 429 or 500.
#[track_caller]
pub fn assert_given_up(reply: &Reply) {
    assert!(matches!(reply.status, 429 | 500), "it answered {} {}", reply.status, reply.body);
}
