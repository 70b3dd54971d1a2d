//! An instance of the first release that is left running after the upgrade must fail rather than
//! give a wrong yes. The statements that its calls pass through stand in for its binary.

use tokio_postgres::{Client, Error, NoTls, SimpleQueryMessage};

use super::recording::Recording;
use crate::support::{App, Database, block_on, text};

const API_KEY: &str = "
    SELECT position, user_id, role, scope = 'full'
    FROM unnest($1) WITH ORDINALITY AS shown (digest, position)
    JOIN api_keys USING (digest) JOIN profiles ON profiles.id = user_id";
const PROFILE: &str = "
    SELECT profiles.id, profiles.email, profiles.full_name, profiles.avatar_url, profiles.role,
           profiles.created_at
    FROM profiles WHERE profiles.id = $1 AND profiles.deleted_at IS NULL LIMIT 1";
const JWT_PROFILE: &str = "
    SELECT role, deleted_at IS NOT NULL,
           deleted_at IS NULL AND coalesce($5 >= claims_issued_at, true) AND (
               coalesce($2, full_name) IS DISTINCT FROM full_name
               OR coalesce($3, avatar_url) IS DISTINCT FROM avatar_url
               OR ($4 IS NOT NULL AND NOT EXISTS (SELECT FROM profiles WHERE email = $4)))
    FROM profiles WHERE id = $1";
const SESSION: &str = "
    SELECT id, role FROM sessions JOIN profiles ON id = user_id
    WHERE digest = $1 AND live(expires_at) AND deleted_at IS NULL";

struct Statement {
    name: &'static str,
    prepare: String,
    execute: String,
}

/// Each has arguments with which it finds a row in the dump.
fn statements(recording: &Recording) -> Vec<Statement> {
    let secrets = &recording.secrets;
    let digest = |secret| format!("sha256('{}')", text(secret).trim_start_matches("Bearer "));
    let (genie, user) = (text(&secrets["genies"]["private"]), text(&secrets["people"]["member"]));
    let (pass, token) =
        (digest(&secrets["passes"]["anonymous"]), digest(&secrets["links"]["live"]["token"]));
    let (key, session) = (
        digest(&secrets["callers"]["full key"]["authorization"]),
        digest(&secrets["callers"]["session"]["authorization"]),
    );

    let statement = |name, types: &str, sql: &str, arguments: &str| Statement {
        name,
        prepare: format!("PREPARE {name} ({types}) AS {sql}"),
        execute: format!("EXECUTE {name} ({arguments})"),
    };
    let ways_in = recording.read("statements/ways_in.sql");
    let question = format!("'{{{genie}}}', '{{{user}}}', ARRAY[{pass}]");
    let verdict = |name, sql: &str| statement(name, "uuid[], uuid[], bytea[]", sql, &question);
    let new_pass = "sha256(uuid_send(gen_random_uuid()))";
    vec![
        verdict("verdict", &ways_in),
        verdict("verdict_on_profiles", &ways_in.replace("asked.pass", "NULL")),
        verdict("verdict_on_passes", &ways_in.replace("asked.user_id", "NULL")),
        statement(
            "spend",
            "bytea[], uuid[], bytea[], uuid[], uuid[]",
            &recording.read("statements/spend.sql"),
            &format!("ARRAY[{token}], '{{NULL}}', ARRAY[{new_pass}], '{{NULL}}', '{{NULL}}'"),
        ),
        statement("api_key", "bytea[]", API_KEY, &format!("ARRAY[{key}]")),
        statement("profile", "uuid", PROFILE, &format!("'{user}'")),
        statement(
            "jwt_profile",
            "uuid, text, text, text, bigint",
            JWT_PROFILE,
            &format!("'{user}', NULL, NULL, NULL, NULL"),
        ),
        statement("session", "bytea", SESSION, &session),
    ]
}

fn connect(db: &Database) -> Client {
    let client = block_on(async {
        let (client, connection) = tokio_postgres::connect(&db.url, NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    });
    count_rows(&client, "SET search_path = genie_access").unwrap();
    client
}

fn count_rows(client: &Client, sql: &str) -> Result<usize, Error> {
    let messages = block_on(client.simple_query(sql))?;
    Ok(messages.iter().filter(|message| matches!(message, SimpleQueryMessage::Row(_))).count())
}

#[test]
fn every_statement_of_the_first_release_fails_after_the_upgrade() {
    let recording = Recording::v1();
    let (db, statements) = (recording.load(), statements(&recording));
    // Otherwise the spend would queue a call to a recorded address.
    db.sql("UPDATE webhooks SET disabled = true");
    let kept = connect(&db);
    for Statement { name, prepare, execute } in &statements {
        assert_ne!(count_rows(&kept, &format!("{prepare}; {execute}")).unwrap(), 0, "{name}");
    }

    let app = App::start_on(db, &recording.pairs("keys").collect::<Vec<_>>());

    // An old instance also opens new connections, and prepares its statements again.
    let fresh = connect(&app.db);
    let mut still_run = Vec::new();
    for Statement { name, prepare, execute } in &statements {
        for (connection, outcome) in [
            ("kept", count_rows(&kept, execute)),
            ("fresh", count_rows(&fresh, &format!("{prepare}; {execute}"))),
        ] {
            match outcome {
                Ok(_) => still_run.push(format!("{name} on a {connection} connection")),
                Err(error) => assert!(error.as_db_error().is_some(), "{name}: {error}"),
            }
        }
    }
    assert!(still_run.is_empty(), "these still run: {still_run:#?}");
}
