//! These helpers insert many rows cheaply by SQL, and pause or resume the sweeper, the background
//! job that deletes the rows left behind by a large deletion.

use crate::support::*;

/// Inserts a copy of the newest row of `table` for each row of `source`. Each entry of `changes`
/// overrides a column with an SQL expression. Copying a row that the service wrote keeps the tests
/// working when the table gains a column.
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
    // The `replica` role makes Postgres skip foreign key checks, which are most of an insert's
    // cost.
    app.db.sql(&format!(
        "SET session_replication_role = replica;
         INSERT INTO {table} ({}) SELECT {}
         FROM (SELECT * FROM {table} ORDER BY xmin::text::bigint DESC LIMIT 1) AS original, {source}",
        columns.join(", "),
        values.join(", "),
    ));
}

/// Returns SQL that yields `count` rows, numbered in the column `n`, for use as the `source` of
/// [`copy_newest`].
pub fn times(count: usize) -> String {
    format!("generate_series(1, {count}) AS n")
}

/// Records `count` anonymous visitors as having entered by `link`. Only the first visitor really
/// calls the service and gets a pass (an access token), which is returned.
pub fn admit(app: &App, link: &Grant, count: usize) -> String {
    let pass = app.visitor().enter(&link.token);
    copy_newest(app, "admissions", &times(count - 1), &[]);
    pass
}

/// Postpones all background deletions that are queued from now on, until [`release_sweeper`] is
/// called.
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
