//! Tests applying and reverting the database migrations, and the conventions that every table must
//! follow.

use std::fs;
use std::path::PathBuf;

use crate::support::*;

/// Returns the migrations' directories, oldest first.
pub fn migrations() -> Vec<PathBuf> {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/migrations")).unwrap();
    let mut folders: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    assert!(!folders.is_empty());
    folders
}

fn run(db: &Database, script: PathBuf) {
    db.sql(&fs::read_to_string(script).unwrap());
}

/// Returns the lines of a database dump, without those that differ between equal schemas: the
/// random key that `pg_dump` adds, and the column stamps that some Postgres 18 builds add.
fn snapshot(db: &Database) -> Vec<String> {
    let is_ours = |line: &&str| !line.starts_with('\\') && !line.contains("SET (pg_attver=");
    db.dump().lines().filter(is_ours).map(str::to_owned).collect()
}

#[test]
fn each_down_undoes_exactly_what_its_up_did() {
    let db = Database::create();
    db.sql("CREATE SCHEMA genie_access");

    for migration in migrations() {
        let before = snapshot(&db);
        run(&db, migration.join("up.sql"));
        run(&db, migration.join("down.sql"));
        assert_eq!(snapshot(&db), before, "{}", migration.display());
        run(&db, migration.join("up.sql"));
    }
}

#[test]
fn a_database_in_use_can_be_taken_all_the_way_down() {
    let mut app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.ask(&ada.email);
    app.visitor().enter(&genie.invite(&ada.email, None).token);
    app.server.kill();

    for migration in migrations().iter().rev() {
        run(&app.db, migration.join("down.sql"));
    }

    let left = app.db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'genie_access'");
    assert_eq!(left, ["__diesel_schema_migrations"]);
}

#[test]
fn instances_that_start_together_on_an_empty_database_migrate_it_once() {
    let mut app = App::start();
    app.server.kill();
    app.db.sql("DROP SCHEMA genie_access CASCADE");

    for server in race(4, |_| app.second_instance()) {
        app.visitor().at(&server).get("/readyz").ok();
    }

    assert_eq!(app.db.count("__diesel_schema_migrations"), migrations().len());
}

#[test]
fn a_start_seeds_nothing_and_leaves_the_hosts_own_tables_alone() {
    let db = Database::create();
    db.sql("CREATE TABLE public.profiles (name text)");

    let app = App::start_on(db, &[]);

    assert_eq!((app.db.count("profiles"), app.db.count("agents")), (0, 0));
    assert_eq!(
        app.db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"),
        ["profiles"]
    );
}

#[test]
fn every_foreign_key_has_an_index_that_leads_with_its_columns() {
    let app = App::start();

    let unindexed = app.db.sql(
        "SELECT conname FROM pg_constraint
         WHERE contype = 'f' AND NOT EXISTS (
             SELECT FROM pg_index
             WHERE indrelid = conrelid AND (indkey::int2[])[0:cardinality(conkey) - 1] @> conkey
         )",
    );

    assert!(app.db.count("pg_constraint WHERE contype = 'f'") > 0);
    assert!(unindexed.is_empty(), "{unindexed:?}");
}

#[test]
fn a_binary_older_than_the_schema_says_so_and_does_not_serve() {
    let app = App::start();
    app.db.sql("INSERT INTO __diesel_schema_migrations (version) VALUES ('29990101000000')");

    let refusal = app.command().output().unwrap();

    assert!(!refusal.status.success());
    let said = String::from_utf8(refusal.stderr).unwrap();
    assert!(
        said.contains("schema is newer than genie-access") && said.contains("29990101000000"),
        "{said}"
    );
}
