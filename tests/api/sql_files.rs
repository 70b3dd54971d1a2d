//! Tests that Postgres can prepare the statement in every `.sql` file against the migrated schema.

use std::fs;

use tokio_postgres::NoTls;

use crate::support::*;

fn sources(pattern: &str) -> Vec<(String, String)> {
    let paths = glob::glob(&format!("{}/src/**/{pattern}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let read =
        |path: std::path::PathBuf| (path.display().to_string(), fs::read_to_string(path).unwrap());
    let sources: Vec<_> = paths.flatten().map(read).collect();
    assert!(!sources.is_empty());
    sources
}

#[test]
fn every_sql_file_can_be_prepared() {
    let db = Database::migrated();
    block_on(async {
        let (client, connection) = tokio_postgres::connect(&db.url, NoTls).await.unwrap();
        tokio::spawn(connection);
        client.batch_execute("SET search_path = genie_access").await.unwrap();
        for (path, text) in sources("*.sql") {
            client.prepare(&text).await.unwrap_or_else(|error| panic!("{path}: {error:?}"));
        }
    });
}

#[test]
fn every_sql_file_is_used() {
    let code: String = sources("*.rs").into_iter().map(|(_, text)| text).collect();

    for (path, _) in sources("*.sql") {
        let name = path.rsplit('/').next().unwrap();
        assert!(code.contains(&format!("{name}\")")), "nothing includes {path}");
    }
}
