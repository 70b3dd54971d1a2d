use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::{connects, fails};
use crate::support::*;

const PASSWORD: &str = "p@ss:w/rd?#%41 +&é";

/// Creates a Postgres role with no privileges. Returns its name, and a URL that connects to `db` as
/// that role.
fn plain_role(db: &Database) -> (String, String) {
    let role = format!("role_{}", new_id().replace('-', ""));
    db.sql(&format!("CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'"));
    let password = utf8_percent_encode(PASSWORD, NON_ALPHANUMERIC);
    let url = format!("postgresql://{role}:{password}@{}", db.url.split_once('@').unwrap().1);
    (role, url)
}

#[track_caller]
fn serves(db: Database, url: &str) {
    let app = App::start_on(db, &[("DATABASE_URL", url)]);
    app.genie().invite("ada@example.com", None);
    app.only_mail_to("ada@example.com");
}

#[test]
fn owning_the_database_is_enough() {
    let db = Database::create();
    let (role, url) = plain_role(&db);
    db.sql(&format!("ALTER DATABASE {} OWNER TO {role}", db.url.rsplit('/').next().unwrap()));

    serves(db, &url);
}

#[test]
fn a_role_that_cannot_create_the_schema_is_told_a_remedy_that_works() {
    let db = Database::create();
    let (role, url) = plain_role(&db);
    let remedy = format!("CREATE SCHEMA genie_access AUTHORIZATION {role}");

    fails(&url, &remedy);
    db.sql(&remedy);

    serves(db, &url);
}

#[test]
fn a_role_that_cannot_use_the_schema_is_told_a_remedy_that_works() {
    let db = Database::create();
    let (role, url) = plain_role(&db);
    db.sql("CREATE SCHEMA genie_access");
    let remedy = format!("ALTER SCHEMA genie_access OWNER TO {role}");

    fails(&url, &remedy);
    db.sql(&remedy);

    connects(&url);
}

#[test]
fn a_wrong_password_is_reported_and_not_shown() {
    let db = Database::create();
    let (role, _) = plain_role(&db);
    let url = format!("postgres://{role}:hunter2@{}", db.url.split_once('@').unwrap().1);

    assert!(!fails(&url, "password authentication failed").contains("hunter2"));
}
