//! Inserts the large owner's many rows by SQL, because making them by API calls would take minutes.

use tokio_postgres::NoTls;

use crate::support::{block_on, eventually};

pub struct Seeder {
    pub url: String,
    /// The number of admissions to insert for each link.
    pub admissions: usize,
}

impl Seeder {
    /// Seeds a new link with admissions (recorded entries), passes and events, and returns one of
    /// the passes.
    pub fn fill(&self, link: i64, subject: &str) -> String {
        let count = self.admissions;
        // The condition on `use_count` makes the statement safe to retry if its response is lost.
        self.run(&format!(
            "WITH link AS (
                 UPDATE agent_access_grants SET use_count = use_count + {count}
                 WHERE id = {link} AND use_count < {count} RETURNING id, agent_id
             ), entered AS (
                 INSERT INTO admissions (grant_id, agent_id)
                 SELECT id, agent_id FROM link, generate_series(1, {count}) RETURNING id, agent_id
             ), numbered AS (
                 SELECT *, row_number() OVER () AS use FROM entered
             ), issued AS (
                 INSERT INTO passes (digest, admission_id)
                 SELECT sha256((lpad('{link}', 32, '0') || lpad(use::text, 32, '0'))::bytea), id
                 FROM numbered
             )
             INSERT INTO events (agent_id, type, data)
             SELECT agent_id, 'grant.redeemed', jsonb_build_object(
                 'before', jsonb_build_object('id', {link}, 'label', '{subject}', 'use_count', use - 1),
                 'after', jsonb_build_object('id', {link}, 'label', '{subject}', 'use_count', use),
                 'admission', jsonb_build_object('id', id, 'user_id', NULL))
             FROM numbered"
        ));
        // The last pass is returned, because its row survives longest when a background job deletes
        // the rows in order.
        format!("{link:032}{count:032}")
    }

    /// Resets the owner's mail quotas and vacuums the large tables, so that a long run neither
    /// exhausts the quotas nor fills the disk.
    pub fn make_room(&self, owner: &str) {
        self.run(&format!("DELETE FROM quota_uses WHERE subject = '{owner}'"));
        // Truncation is turned off, because it would take an exclusive lock on each table.
        self.run("VACUUM (TRUNCATE false) admissions, passes, events, deliveries");
    }

    /// Deletes the events of deleted Genies up to the id `through`, so that a long run doesn't fill
    /// the disk. Their ids stay in `pruned_events`, against which the feed is checked at the end.
    pub fn prune_events(&self, through: i64) {
        self.run(&format!(
            "WITH pruned AS (
                 DELETE FROM events WHERE id IN (
                     SELECT old.id FROM former_genies, event_ids(agent_id, 0, {through}, 100000, false) AS old
                     WHERE scrubbed_through = through_id)
                 RETURNING id, agent_id)
             INSERT INTO public.pruned_events TABLE pruned"
        ));
    }

    /// Runs a statement, and retries it if an injected fault makes it fail.
    fn run(&self, statement: &str) {
        let attempt = async || {
            let (client, connection) = tokio_postgres::connect(&self.url, NoTls).await?;
            tokio::spawn(connection);
            client
                .batch_execute("SET search_path = genie_access; SET enable_seqscan = off")
                .await?;
            client.batch_execute(statement).await
        };
        eventually("the database to take the large owner's rows", || {
            let Err(error) = block_on(attempt()) else { return Some(()) };
            // These SQLSTATE classes mean that the statement itself is wrong, so a retry can't
            // help.
            let class = error.code().map(|code| &code.code()[..2]);
            assert!(!matches!(class, Some("22" | "23" | "42")), "{statement}: {error:?}");
            None
        });
    }
}
