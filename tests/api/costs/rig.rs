//! Starts the service behind a [`Proxy`] with as little background work as possible, so that
//! background queries don't distort the measurements.

use tokio_postgres::NoTls;

use super::proxy::Proxy;
use crate::jwts::SECRET;
use crate::support::*;

/// This SQL leaves the background jobs nothing to do. It postpones background deletions forever,
/// and marks outgoing mail and webhooks as delivered when they are queued or retried. Mail with a
/// sign-in or verification code is still sent, because some measured calls need the code.
const NO_BACKGROUND_WORK: &str = "
    CREATE FUNCTION finish_delivery() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        NEW.state = 'delivered';
        NEW.finished_at = now();
        RETURN NEW;
    END $$;
    CREATE TRIGGER finish_delivery BEFORE INSERT ON deliveries FOR EACH ROW
        WHEN (NEW.state = 'pending' AND NEW.kind NOT IN ('sign-in', 'code'))
        EXECUTE FUNCTION finish_delivery();
    CREATE TRIGGER finish_retry BEFORE UPDATE ON deliveries FOR EACH ROW
        WHEN (OLD.state = 'failed' AND NEW.state = 'pending')
        EXECUTE FUNCTION finish_delivery();
    ALTER TABLE sweeps ALTER due_at SET DEFAULT 'infinity'";

/// One day in milliseconds, for timer settings that must never fire during a test.
pub const A_DAY: &str = "86400000";

/// Starts a service instance that runs no background jobs, so that every query through its proxy
/// comes from an API call. Also returns a second instance, which sends the mail and bypasses the
/// proxy.
pub fn start_with_jobs_apart() -> (App, Proxy, Server) {
    let (app, proxy) = start(&[("GENIE_TEST_JOBS_DELAY_MS", A_DAY)]);
    let mut worker = app.command();
    worker.env("DATABASE_URL", &app.db.url).env_remove("GENIE_TEST_JOBS_DELAY_MS");
    // The second instance gets no API calls, so without this setting it would go idle and stop
    // polling for mail to send.
    worker.env("GENIE_TEST_POLL_AFTER_CALL_MS", A_DAY);
    (app, proxy, Server::spawn(worker))
}

pub fn start(timers: &[(&str, &str)]) -> (App, Proxy) {
    let db = Database::migrated();
    let proxy = Proxy::to(&db);
    let settings = [
        ("DATABASE_URL", proxy.url.as_str()),
        ("GENIE_JWT_SECRET", SECRET),
        ("GENIE_KEY_RATE_LIMIT", "0"),
        ("GENIE_VISITOR_RATE_LIMIT", "0"),
    ];
    let app = App::start_on(db, &[&settings, timers].concat());
    app.db.sql(NO_BACKGROUND_WORK);
    (app, proxy)
}

/// A persistent Postgres connection, for queries that run too often to reconnect each time.
pub struct Connection(tokio_postgres::Client);

impl Connection {
    pub fn to(db: &Database) -> Self {
        block_on(async {
            let (client, connection) = tokio_postgres::connect(&db.url, NoTls).await.unwrap();
            tokio::spawn(connection);
            client.batch_execute("SET search_path = genie_access").await.unwrap();
            Self(client)
        })
    }

    pub fn run(&self, statements: &str) {
        block_on(self.0.batch_execute(statements)).unwrap();
    }

    /// Runs a query that returns a single `bigint`, and returns that number.
    pub fn number(&self, query: &str) -> usize {
        block_on(self.0.query_one(query, &[])).unwrap().get::<_, i64>(0).try_into().unwrap()
    }
}
