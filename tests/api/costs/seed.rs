//! Seeds Genies of very different sizes by SQL. The SQL avoids temporary tables, because the first
//! temporary table in a database makes every connection discard its cached query plans.
//! It also updates no row, because an update leaves dead index entries. Those count as rows read
//! again and again while another test's transaction is open, which would make the counts vary.

use super::calls::invited;
use crate::support::actions::Scene;
use crate::support::*;

/// This statement turns off triggers and foreign key checks, which take most of a bulk insert's
/// time.
const IN_BULK: &str = "SET session_replication_role = replica";

/// For each row of the table `people`, this SQL inserts a profile, direct access, an invitation
/// link, an access request, an event, a mail, a block, an import's record, a last visit and old usage. Rows with the same
/// status are adjacent, so that a filter by status has many rows to skip. All links reuse one
/// encrypted token, because the encryption isn't tied to a row.
const FILL: &str = "
    INSERT INTO profiles (id, email) SELECT user_id, email FROM people;
    INSERT INTO agent_users (agent_id, user_id, granted_by)
        SELECT agent_id, user_id, owner_id FROM people;
    INSERT INTO agent_access_grants
            (agent_id, token_digest, token_sealed, label, granted_by, email, user_id)
        SELECT agent_id, sha256(email::bytea), (SELECT token_sealed FROM agent_access_grants LIMIT 1),
               'Seeded', owner_id, email, user_id
        FROM people;
    INSERT INTO agent_access_requests (agent_id, email, solution, resolved_at)
        SELECT agent_id, email, (ARRAY['denied', NULL, 'approved'])[third],
               CASE WHEN third <> 2 THEN now() END
        FROM people;
    INSERT INTO events (agent_id, type, actor_id, data, email, user_id)
        SELECT agent_id, 'user.added', owner_id,
               jsonb_build_object('before', NULL, 'after', jsonb_build_object('email', email)),
               email, user_id
        FROM people;
    INSERT INTO blocks (agent_id, mailbox, email)
        SELECT agent_id, mailbox_of('blocked-' || email), 'blocked-' || email FROM people;
    INSERT INTO imported_rows (agent_id, digest) SELECT agent_id, sha256(email::bytea) FROM people;
    INSERT INTO last_visits (agent_id, visitor_key, seen_at, day)
        SELECT agent_id, unnest(ARRAY[user_id::text, email]), now(), utc_today() FROM people;
    INSERT INTO daily_visitors (agent_id, day, visitor_key, visitor_id, spent)
        SELECT agent_id, utc_today() - 40, user_id::text, user_id::text, 1 FROM people;
    INSERT INTO deliveries (agent_id, kind, recipient, state, finished_at)
        SELECT agent_id, 'invitation', email,
               CASE WHEN third = 1 THEN 'failed' ELSE 'delivered' END, now()
        FROM people";

/// For each owner in the table `people`, this SQL inserts the remaining kinds of row, such as an
/// API key, a session, a webhook and today's usage totals.
const OF_OWNERS: &str = "
    INSERT INTO api_keys (user_id, secret_digest, prefix) SELECT owner_id, digest, 'hg_' FROM people;
    INSERT INTO sessions (digest, user_id, expires_at) SELECT digest, owner_id, tomorrow FROM people;
    INSERT INTO sign_in_codes (digest, user_id, email_digest, expires_at)
        SELECT digest, owner_id, digest, tomorrow FROM people;
    INSERT INTO email_codes (email, grant_id, digest, tries, expires_at)
        SELECT email, 0, digest, 0, tomorrow FROM people;
    INSERT INTO idempotency_records (scope_digest, params_digest, status, answer_sealed, expires_at)
        SELECT digest, digest, 200, digest, tomorrow FROM people;
    INSERT INTO quota_uses (quota, subject, amount, expires_at)
        SELECT 'invitations', owner_id, 1, tomorrow FROM people;
    INSERT INTO former_addresses (user_id, email, left_at)
        SELECT owner_id, 'former-' || email, now() FROM people;
    INSERT INTO webhooks (agent_id, url, secret_sealed)
        SELECT agent_id, 'http://127.0.0.1:1', digest FROM people;
    INSERT INTO daily_totals (agent_id, day, spent, visitors, ran_out)
        SELECT agent_id, utc_today(), 1, 1, false FROM people;
    INSERT INTO daily_admissions (agent_id, day, backend_pid, admitted)
        SELECT agent_id, utc_today(), 0, 1 FROM people";

/// The objects that were seeded into a Genie with `size` people. Each link here also has `size`
/// admissions (recorded entries), and the webhook has `size` deliveries.
pub struct Filled {
    pub size: usize,
    pub link: Grant,
    /// The pass (access token) of the first visitor who entered by `link`.
    pub pass: String,
    pub admission: Value,
    pub webhook: String,
    /// `removed`, `renewed` and `erased` are invited accounts, each with its invitation link. There
    /// are three, because each is used up by a measured call that revokes its access.
    pub removed: (Person, Grant),
    pub renewed: (Person, Grant),
    pub erased: (Person, Grant),
}

/// Seeds the scene's Genie with `size` people, and with links and a webhook that have as many rows.
pub fn fill(scene: &Scene, size: usize, receiver: &StandIn) -> Filled {
    let Scene { app, genie, .. } = scene;
    let (agent_id, owner_id) = (&genie.id, &genie.owner.id);
    // Two shared links are created, so that the listing of shared links has a second page.
    let [link, _] = [(); 2].map(|()| genie.grant(json!({})));
    let pass = app.visitor().enter(&link.token);
    let admission = genie.admissions(&link)[0]["id"].clone();
    let [removed, renewed, erased] = [(); 3].map(|()| invited(scene));
    genie.update_user(&renewed.0, Some(PAST));
    let webhook = genie.call("create-webhook", json!({"url": receiver.url})).created();
    let webhook = text(&webhook["webhook"]["id"]);

    let (open, personal) = (link.id, [&removed, &renewed, &erased].map(|(_, link)| link.id));
    let admissions = admit(&format!(
        "SELECT {open}, agent_id, CASE WHEN n % 2 = 0 THEN user_id END, false FROM people UNION ALL
         SELECT link, agent_id, NULL, true FROM people, unnest(ARRAY{personal:?}) AS link"
    ));
    app.db.sql(&format!(
        "{IN_BULK};
         CREATE TABLE people AS
             SELECT n, '{agent_id}'::uuid AS agent_id, '{owner_id}'::uuid AS owner_id,
                    gen_random_uuid() AS user_id, gen_random_uuid() || '@example.com' AS email,
                    1 + (n - 1) * 3 / {size} AS third
             FROM generate_series(1, {size}) AS n;
         {FILL}; {admissions};
         INSERT INTO deliveries (agent_id, kind, webhook_id, event_id, next_attempt_at)
             SELECT agent_id, type, '{webhook}', id, '{LATER}' FROM events
             WHERE agent_id = '{agent_id}';
         DROP TABLE people"
    ));
    Filled { size, link, pass, admission, webhook, removed, renewed, erased }
}

/// Seeds `count` Genies, each with its own owner and one row of every kind.
pub fn add_small_genies(db: &Database, count: usize) {
    let admissions = admit(
        "SELECT id, agent_id, NULL::uuid, false FROM agent_access_grants
         WHERE agent_id IN (SELECT agent_id FROM people)",
    );
    db.sql(&format!(
        "{IN_BULK};
         CREATE TABLE people AS
             SELECT gen_random_uuid() AS agent_id, gen_random_uuid() AS owner_id,
                    gen_random_uuid() AS user_id, gen_random_uuid() || '@example.com' AS email,
                    1 + n % 3 AS third, sha256(int4send(n)) AS digest,
                    now() + interval '1 day' AS tomorrow
             FROM generate_series(1, {count}) AS n;
         INSERT INTO profiles (id, email) SELECT owner_id, 'owner-' || email FROM people;
         INSERT INTO agents (id, owner_id, name, url_name)
             SELECT agent_id, owner_id, 'Small', 'small-' || agent_id FROM people;
         {FILL}; {OF_OWNERS}; {admissions};
         DROP TABLE people"
    ));
}

/// Returns SQL that inserts an admission (a recorded entry) and its pass for each row of the query
/// `visitors`, which must select a grant id, a Genie id, a user id and `is_addressee`.
fn admit(visitors: &str) -> String {
    format!(
        "WITH admitted AS (
             INSERT INTO admissions (grant_id, agent_id, user_id, is_addressee)
             {visitors} RETURNING id)
         INSERT INTO passes (digest, admission_id) SELECT sha256(int8send(id)), id FROM admitted"
    )
}
