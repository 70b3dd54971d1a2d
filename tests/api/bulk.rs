//! Many rows, made cheaply, and control of the sweeper that removes them.

use crate::support::*;

/// Copies the newest row of `table` once for each row of `source`, with `changes` as columns and
/// their values. A copy of what the service wrote stays right when the table gains a column.
pub fn copy_newest(app: &App, table: &str, source: &str, changes: &[(&str, &str)]) {
    let columns = app.db.sql(&format!(
        "SELECT quote_ident(column_name) FROM information_schema.columns
         WHERE table_schema = 'genie_access' AND table_name = '{table}'
           AND is_identity = 'NO' AND is_generated = 'NEVER'"
    ));
    let value = |column: &String| match changes.iter().find(|(name, _)| name == column) {
        Some((_, value)) => (*value).to_owned(),
        None => format!("original.{column}"),
    };
    let values: Vec<_> = columns.iter().map(value).collect();
    // As a replica, Postgres skips the foreign keys, which are most of the cost.
    app.db.sql(&format!(
        "SET session_replication_role = replica;
         INSERT INTO {table} ({}) SELECT {}
         FROM (SELECT * FROM {table} ORDER BY xmin::text::bigint DESC LIMIT 1) AS original, {source}",
        columns.join(", "),
        values.join(", "),
    ));
}

/// A source for [`copy_newest`], whose rows are numbered `n`.
pub fn times(count: usize) -> String {
    format!("generate_series(1, {count}) AS n")
}

/// Admits `count` anonymous visitors by a link. Only the first has a pass, which this gives.
pub fn admit(app: &App, link: &Grant, count: usize) -> String {
    let pass = app.visitor().enter(&link.token);
    copy_newest(app, "admissions", &times(count - 1), &[]);
    pass
}

/// Whatever is queued for the sweeper from now on stays, until [`release_sweeper`].
pub fn hold_sweeper(app: &App) {
    app.db.sql("ALTER TABLE sweeps ALTER due_at SET DEFAULT 'infinity'");
}

#[track_caller]
pub fn release_sweeper(app: &App) {
    app.db.sql("ALTER TABLE sweeps ALTER due_at SET DEFAULT now()");
    app.db.sql("UPDATE sweeps SET due_at = now()");
}

#[track_caller]
pub fn wait_until_swept(app: &App) {
    eventually("the sweeper to finish", || (app.db.count("sweeps") == 0).then_some(()));
}
