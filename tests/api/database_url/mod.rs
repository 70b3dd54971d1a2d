//! Tests the forms of `DATABASE_URL`, and the kinds of server, that Postgres hosting providers
//! offer.

mod encodings;
mod hosts;
mod old_certificates;
mod old_server;
mod plain_text;
mod read_only;
mod roles;
mod spellings;
mod tls;

use std::process::Command;

use tempfile::TempDir;

use crate::stalls::CONNECTIONS;
use crate::support::{App, eventually};

/// Runs `genie-access migrate` with an empty home directory and the given environment variables.
/// Returns the command's stderr as the error if it fails.
fn migrate_with(url: &str, variables: &[(&str, &str)]) -> Result<(), String> {
    let home = TempDir::new().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_genie-access"));
    command.arg("migrate").current_dir(&home).env_clear().env("HOME", home.path());
    let output = command.env("DATABASE_URL", url).envs(variables.iter().copied()).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

#[track_caller]
fn connects(url: &str) {
    assert_eq!(migrate_with(url, &[]), Ok(()), "{url}");
}

#[track_caller]
fn fails(url: &str, reason: &str) -> String {
    let said = migrate_with(url, &[]).expect_err(url);
    assert!(said.contains(reason), "{url}: {said}");
    said
}

/// Terminates all of the service's database connections, so that it has to reconnect.
fn end_connections(app: &App) {
    let pids = app.db.sql(&format!("SELECT pid FROM {CONNECTIONS}")).join(",");
    app.db
        .sql(&format!("SELECT pg_terminate_backend(pid) FROM unnest('{{{pids}}}'::int[]) AS pid"));
    eventually("the connections to end", || {
        (app.db.count(&format!("{CONNECTIONS} AND pid = ANY ('{{{pids}}}')")) == 0).then_some(())
    });
}

#[track_caller]
fn assert_encrypted(app: &App) {
    let encrypted = app.db.sql(
        "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
         WHERE application_name = 'genie-access' AND state = 'idle'",
    );
    assert_eq!(encrypted, ["t"]);
}
