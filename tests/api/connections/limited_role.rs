//! Tests the service with a Postgres role that has a `CONNECTION LIMIT`.

use super::rush;
use crate::stalls::CONNECTIONS;
use crate::support::*;

/// Creates a database whose owner role may open only `limit` connections. Returns the database and
/// a URL that connects as that role.
fn limited_to(limit: usize) -> (Database, String) {
    let (db, role) = (Database::create(), format!("role_{}", new_id().replace('-', "")));
    db.sql(&format!(
        "CREATE ROLE {role} LOGIN PASSWORD 'secret' CONNECTION LIMIT {limit};
         ALTER DATABASE {} OWNER TO {role}",
        db.name
    ));
    let url = format!("postgres://{role}:secret@{}", db.url.split_once('@').unwrap().1);
    (db, url)
}

#[test]
fn calls_wait_their_turn_when_postgres_refuses_another_connection() {
    let (db, url) = limited_to(3);

    rush(&App::start_on(db, &[("DATABASE_URL", &url)]));
}

#[test]
fn fifteen_are_enough_for_a_rush_and_for_migrate_beside_it() {
    let (db, url) = limited_to(15);
    let app = App::start_on(db, &[("DATABASE_URL", &url)]);
    let migrate = || {
        let end = app.command().arg("migrate").output().unwrap();
        assert!(end.status.success(), "{}", String::from_utf8_lossy(&end.stderr));
    };

    race(2, |lane| if lane == 0 { rush(&app) } else { migrate() });

    assert!(app.db.count(CONNECTIONS) > 2, "the rush's connections are still open");
    migrate();
}

#[test]
fn one_is_enough_though_the_pooler_probe_has_no_second() {
    for query in ["", "?connection_limit=1"] {
        let (db, url) = limited_to(1);
        let app = App::start_on(db, &[("DATABASE_URL", &format!("{url}{query}"))]);

        let genie = app.genie();

        assert_eq!(genie.check_user(&genie.owner), allowed("owner", None));
    }
}
