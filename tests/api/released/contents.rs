//! Tests that each release's database dump has every kind of row, so that every part of a migration
//! is exercised on real data.

use super::recording::Recording;
use crate::support::Database;

/// A list of tables, each with SQL conditions. Every condition must match at least one of the
/// table's rows.
type Kinds = &'static [(&'static str, &'static [&'static str])];

#[rustfmt::skip]
const KINDS: Kinds = &[
    ("profiles", &["role = 'consumer'", "role = 'standard_user'", "role = 'internal_admin'", "deleted_at IS NOT NULL", "claims_issued_at IS NOT NULL", "email IS NULL AND deleted_at IS NULL"]),
    ("api_keys", &["scope = 'full'", "scope = 'check'"]),
    ("agents", &["is_public", "NOT is_public", "id IN (SELECT agent_id FROM agent_access_grants WHERE granted_by <> owner_id) AND name = 'Transferred'"]),
    ("agent_users", &["expires_at IS NULL", "expires_at > now()", "expires_at < now()"]),
    ("agent_access_grants", &[
        "email IS NULL AND live(expires_at)", "email IS NULL AND NOT live(expires_at)", "max_uses > 0 AND use_count = max_uses",
        "user_id IS NOT NULL AND live(expires_at)", "user_id IS NOT NULL AND NOT live(expires_at)",
        "email IS NOT NULL AND user_id IS NULL AND live(expires_at)", "email IS NOT NULL AND user_id IS NULL AND NOT live(expires_at)",
        "email <> (SELECT email FROM profiles WHERE id = user_id)",
    ]),
    ("admissions", &["user_id IS NULL", "user_id IS NOT NULL"]),
    ("passes", &["admission_id IS NOT NULL", "expires_at > now()", "expires_at < now()", "user_id IS NOT NULL GROUP BY agent_id, user_id HAVING count(*) >= 100"]),
    ("agent_access_requests", &["solution IS NULL", "solution = 'approved'", "solution = 'denied'"]),
    ("webhooks", &["disabled", "NOT disabled", "types IS NULL", "types IS NOT NULL"]),
    ("sign_in_codes", &["expires_at > now()", "expires_at < now()"]),
    ("sessions", &["expires_at > now()", "expires_at < now()"]),
];

#[rustfmt::skip]
const KINDS_SINCE_FORMAT_2: Kinds = &[
    ("profiles", &["external_id IS NOT NULL"]),
    ("agents", &["description IS NOT NULL", "visitor_daily_limit > 0", "daily_limit > 0", "warn_days > 0"]),
    ("agent_users", &["warned"]),
    ("agent_access_grants", &[
        "domains <> '{}'", "require_email AND user_id IS NOT NULL", "require_email AND email IS NOT NULL AND user_id IS NULL",
        "email IS NULL AND user_id IS NOT NULL", "admissions_after > 0", "warned",
    ]),
    ("admissions", &[
        "email IS NOT NULL AND user_id IS NULL", "email <> (SELECT email FROM profiles WHERE id = user_id)", "is_addressee",
        "grant_id NOT IN (SELECT id FROM agent_access_grants)", "id <= (SELECT admissions_after FROM agent_access_grants WHERE id = grant_id)",
    ]),
    ("sweeps", &["webhook_id IS NOT NULL", "owes_events", "grant_id IS NOT NULL AND NOT owes_events", "webhook_id IS NULL AND grant_id IS NULL"]),
    ("webhooks", &["paused_until > now()", "last_error IS NOT NULL"]),
    ("deliveries", &["written_to_file", "webhook_id NOT IN (SELECT id FROM webhooks)"]),
    ("idempotency_records", &["answer_rest IS NOT NULL"]),
    ("email_codes", &["expires_at > now() AND tries > 0", "expires_at < now()"]),
    ("daily_totals", &["day = utc_today()", "day = utc_today() - 1", "day < utc_today() - 90", "ran_out AND owner_told"]),
    ("daily_visitors", &["visitor_key LIKE '%@%'", "visitor_key ~ '^[0-9]+$'", "visitor_key IN (SELECT id::text FROM profiles)"]),
];

/// These tables may be empty in a dump, because they hold rows only briefly or until the next
/// start.
const TRANSIENT: [&str; 3] = ["address_locks", "addresses_to_respell", "mail_pause"];

/// Asserts that `db` has rows in every lasting table, and for every condition in `kinds`. `counts`
/// holds the expected numbers of tables, event types, kinds of delivery, kinds of mail and quotas.
#[track_caller]
fn assert_complete(db: &Database, kinds: &[Kinds], spell: fn(&str) -> String, counts: [usize; 5]) {
    let tables = db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'genie_access'");
    let filled = tables.iter().filter(|table| !TRANSIENT.contains(&table.as_str()));
    let of_kinds = kinds.concat().into_iter().flat_map(|(table, conditions)| {
        conditions.iter().map(move |condition| format!("{table} WHERE {}", spell(condition)))
    });
    let missing: Vec<_> = (filled.cloned().chain(of_kinds))
        .map(|rows| format!("SELECT $${rows}$$ WHERE NOT EXISTS (SELECT FROM {rows})"))
        .collect();
    assert_eq!(db.sql(&missing.join(";")), [""; 0]);

    let found = [
        "tablename FROM pg_tables WHERE schemaname = 'genie_access'",
        "type FROM events",
        "state, webhook_id IS NULL FROM deliveries",
        "kind FROM deliveries WHERE webhook_id IS NULL",
        "quota FROM quota_uses",
    ];
    assert_eq!(found.map(|rows| db.count(&format!("(SELECT DISTINCT {rows}) AS kinds"))), counts);
}

#[test]
fn every_table_and_every_kind_of_row_is_there() {
    assert_complete(&Recording::v1().load(), &[KINDS], str::to_owned, [17, 12, 6, 4, 3]);

    let renamed = |sql: &str| sql.replace("live(", "unexpired(").replace("deleted_at", "erased_at");
    let kinds = [KINDS, KINDS_SINCE_FORMAT_2];
    assert_complete(&Recording::v2().load(), &kinds, renamed, [29, 13, 6, 8, 8]);
}
