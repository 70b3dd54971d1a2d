//! Making calls wait, so that a test can show by order alone that others don't wait with them.

use std::thread;
use std::time::Duration;

use tokio_postgres::Client as Lock;

use crate::support::*;

/// The service's connections to this test's database, for [`Database::count`].
pub const CONNECTIONS: &str =
    "pg_stat_activity WHERE datname = current_database() AND application_name = 'genie-access'";

/// Locks a Genie's row as deleting it would.
pub fn lock_genie(app: &App, genie: &Genie) -> Lock {
    app.db.hold(&format!("SELECT FROM agents WHERE id = '{}' FOR UPDATE", genie.id))
}

pub fn lock_link(app: &App, link: &Grant) -> Lock {
    app.db.hold(&format!("SELECT FROM agent_access_grants WHERE id = {} FOR UPDATE", link.id))
}

/// Has each insert into `table` first evaluate `expression`, in which `NEW` is the row.
pub fn before_insert(app: &App, table: &str, expression: &str) {
    app.db.sql(&format!(
        "CREATE FUNCTION public.before_{table}() RETURNS trigger LANGUAGE plpgsql
             AS $$ BEGIN PERFORM {expression}; RETURN NEW; END $$;
         CREATE TRIGGER stall BEFORE INSERT ON {table}
             FOR EACH ROW EXECUTE FUNCTION public.before_{table}()"
    ));
}

/// A call that queues inside the service can't be seen from outside, so it is given time to arrive.
/// Too short a pause makes a test prove less, but doesn't fail it.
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

/// Starts `count` calls that need `lock`, and runs `meanwhile`, which must finish before any of
/// them does. Then it lets the lock go, and gives their replies.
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

/// Must be a failure that the caller is meant to retry.
#[track_caller]
pub fn assert_given_up(reply: &Reply) {
    assert!(matches!(reply.status, 429 | 500), "it answered {} {}", reply.status, reply.body);
}
