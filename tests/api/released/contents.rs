//! The dump has every kind of row, so that no part of a migration runs on nothing.

use super::recording::Recording;

#[rustfmt::skip]
const KINDS: &[(&str, &[&str])] = &[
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
    ("passes", &["admission_id IS NOT NULL", "expires_at > now()", "expires_at < now()", "user_id IS NOT NULL GROUP BY agent_id, user_id HAVING count(*) > 100"]),
    ("agent_access_requests", &["solution IS NULL", "solution = 'approved'", "solution = 'denied'"]),
    ("webhooks", &["disabled", "NOT disabled", "types IS NULL", "types IS NOT NULL"]),
    ("sign_in_codes", &["expires_at > now()", "expires_at < now()"]),
    ("sessions", &["expires_at > now()", "expires_at < now()"]),
];

#[test]
fn every_table_has_rows() {
    let db = Recording::v1().load();
    let tables = db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'genie_access'");
    assert_eq!(tables.len(), 17);
    for table in tables {
        assert_ne!(db.count(&table), 0, "{table} is empty");
    }
}

#[test]
fn every_kind_of_row_is_there() {
    let db = Recording::v1().load();
    for (table, kinds) in KINDS {
        for kind in *kinds {
            assert_ne!(
                db.count(&format!("(SELECT FROM {table} WHERE {kind}) AS kind")),
                0,
                "{kind}"
            );
        }
    }
    for (columns, table, count) in [
        ("type", "events", 12),
        ("state, webhook_id IS NULL", "deliveries", 6),
        ("kind", "deliveries WHERE webhook_id IS NULL", 4),
        ("quota", "quota_uses", 3),
    ] {
        let kinds = format!("(SELECT DISTINCT {columns} FROM {table}) AS kinds");
        assert_eq!(db.count(&kinds), count, "{kinds}");
    }
}
