//! Tests an instance of an earlier release that is left running after the database is upgraded. The
//! release with data format 1 must fail rather than wrongly allow access, and the release with
//! format 2 must keep working. The tests run the releases' SQL statements instead of their
//! binaries.

use tokio_postgres::{Client, Error, NoTls, SimpleQueryMessage};

use super::recording::Recording;
use crate::support::{App, Database, Value, block_on, json, text};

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

fn statement(name: &'static str, types: &str, sql: &str, arguments: &str) -> Statement {
    Statement {
        name,
        prepare: format!("PREPARE {name} ({types}) AS {sql}"),
        execute: format!("EXECUTE {name} ({arguments})"),
    }
}

/// Returns an SQL expression for the SHA-256 hash under which `secret` is stored.
fn digest(secret: &Value) -> String {
    format!("sha256('{}')", text(secret).trim_start_matches("Bearer "))
}

/// Returns the SQL statements of the release with data format 1, each with arguments that match a
/// row in that release's dump.
fn statements_of_format_1(recording: &Recording) -> Vec<Statement> {
    let secrets = &recording.secrets;
    let (genie, user) = (text(&secrets["genies"]["private"]), text(&secrets["people"]["member"]));
    let (pass, token) =
        (digest(&secrets["passes"]["anonymous"]), digest(&secrets["links"]["live"]["token"]));
    let (key, session) = (
        digest(&secrets["callers"]["full key"]["authorization"]),
        digest(&secrets["callers"]["session"]["authorization"]),
    );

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

/// The visitors whom the old release (data format 2) admits after the upgrade. Each entry holds the
/// digit that is repeated to form the visitor's pass, the link's name, SQL for the verified email
/// address, and the name of the recorded visitor who is the same person.
const NEWCOMERS: [[&str; 4]; 2] = [
    ["1", "invited", "NULL", "bound link"],
    ["2", "domains", "'latecomer@example.com'", "link that has since bound"],
];

/// Returns the SQL statements of the release with data format 2. The reads cover every recorded
/// account and credential, and every pass that the release attributed to the right person. The
/// writes admit the `NEWCOMERS`, and record a usage of 5 for the account `invited`.
fn statements_of_format_2(recording: &Recording) -> Vec<Statement> {
    let (secrets, visitors) = (&recording.secrets, recording.visitors("kept"));
    let values = |group: &str| secrets[group].as_object().unwrap().values();
    let array = |items: Vec<String>| format!("ARRAY[{}]", items.join(", "));
    let uuid = |id: &Value| format!("'{}'::uuid", text(id));
    let recorded = |name, types: &str, arguments: &str| {
        statement(name, types, &recording.read(&format!("statements/{name}.sql")), arguments)
    };

    let shown =
        visitors.values().map(|visitor| (&visitor["shown"]["id"], &visitor["shown"]["pass"]));
    let (genies, passes) = (values("passes").map(|pass| (&secrets["genies"]["private"], pass)))
        .chain(shown)
        .map(|(genie, pass)| (uuid(genie), digest(pass)))
        .unzip();
    let (genies, passes) = (array(genies), array(passes));
    // Only valid passes are looked up here. A revoked pass has a holder until the clean-up deletes
    // it, which may happen at any start, so its result would be unpredictable.
    let live_passes = array(visitors.values().map(|kept| digest(&kept["shown"]["pass"])).collect());
    // The Genie `misnamed` is left out, because the upgrade reassigns its wrongly attributed
    // admissions to the right accounts, which changes those accounts' access.
    let (their_genies, people) = values("genies")
        .filter(|&genie| *genie != secrets["genies"]["misnamed"])
        .flat_map(|genie| values("people").map(move |person| (uuid(genie), uuid(person))))
        .unzip();
    let (their_genies, people) = (array(their_genies), array(people));
    let keys =
        array(values("callers").filter_map(|sent| sent.get("authorization")).map(digest).collect());

    let [tokens, new_passes, proved] = [0, 1, 2].map(|column| {
        let row = |[pass, link, proved, _]: [&str; 4]| {
            let pass = digest(&json!(pass.repeat(64)));
            [digest(&secrets["links"][link]["token"]), pass, proved.to_owned()][column].clone()
        };
        array(NEWCOMERS.map(row).into())
    });
    let (visited, key) = (uuid(&secrets["genies"]["visited"]), text(&secrets["people"]["invited"]));
    let visitor = text(&visitors["bound link"]["spend"]["visitor"]);

    let question = "uuid[], uuid[], bytea[]";
    vec![
        recorded("verdict_on_passes", question, &format!("{genies}, '{{}}', {passes}")),
        recorded("verdict_on_profiles", question, &format!("{their_genies}, {people}, '{{}}'")),
        recorded("pass_holder", "bytea[]", &live_passes),
        recorded("api_key", "bytea[]", &keys),
        recorded(
            "admit",
            "bytea[], uuid[], bytea[], uuid[], uuid[], bytea[], bytea[], bytea[], text[]",
            &format!("{tokens}, '{{}}', {new_passes}, {} {proved}", "'{}',".repeat(5)),
        ),
        recorded(
            "tally",
            "uuid[], text[], text[], bigint[], bool[], bool[], uuid[], text[]",
            &format!(
                "ARRAY[{visited}], '{{{key}}}', '{{{visitor}}}', '{{5}}', '{{f}}', '{{f}}',
                 ARRAY[{visited}], '{{{key}}}'"
            ),
        ),
    ]
}

fn connect(db: &Database) -> Client {
    let client = block_on(async {
        let (client, connection) = tokio_postgres::connect(&db.url, NoTls).await.unwrap();
        tokio::spawn(connection);
        client
    });
    run(&client, "SET search_path = genie_access; SET plan_cache_mode = force_generic_plan")
        .unwrap();
    client
}

/// Runs `sql`, and returns each row as text. The rows are sorted, because the statements under test
/// don't guarantee an order.
fn run(client: &Client, sql: &str) -> Result<Vec<String>, Error> {
    let mut rows = Vec::new();
    for message in block_on(client.simple_query(sql))? {
        if let SimpleQueryMessage::Row(row) = message {
            rows.push(format!("{:?}", (0..row.len()).map(|at| row.get(at)).collect::<Vec<_>>()));
        }
    }
    rows.sort();
    Ok(rows)
}

#[test]
fn every_statement_of_the_first_release_fails_after_the_upgrade() {
    let recording = Recording::v1();
    let (db, statements) = (recording.load(), statements_of_format_1(&recording));
    // Webhooks are disabled, or the `spend` statement would queue a call to a URL from the
    // recording.
    db.sql("UPDATE webhooks SET disabled = true");
    let kept = connect(&db);
    for Statement { name, prepare, execute } in &statements {
        assert_ne!(run(&kept, &format!("{prepare}; {execute}")).unwrap(), [""; 0], "{name}");
    }

    let app = App::start_on(db, &recording.pairs("keys").collect::<Vec<_>>());

    // A new connection is tested too, because an old instance also reconnects and prepares its
    // statements again.
    let fresh = connect(&app.db);
    let mut still_run = Vec::new();
    for Statement { name, prepare, execute } in &statements {
        for (connection, outcome) in [
            ("kept", run(&kept, execute)),
            ("fresh", run(&fresh, &format!("{prepare}; {execute}"))),
        ] {
            match outcome {
                Ok(_) => still_run.push(format!("{name} on a {connection} connection")),
                Err(error) => assert!(error.as_db_error().is_some(), "{name}: {error}"),
            }
        }
    }
    assert!(still_run.is_empty(), "these still run: {still_run:#?}");
}

#[test]
fn the_statements_of_format_2_give_the_same_rows_after_the_upgrade_and_their_writes_count() {
    let recording = Recording::v2();
    let (db, statements) = (recording.load(), statements_of_format_2(&recording));
    let prepared = |db: &Database| {
        let client = connect(db);
        for Statement { name, prepare, .. } in &statements {
            run(&client, prepare).expect(name);
        }
        client
    };
    let rows_of_each = |client: &Client, end: &str| -> Vec<_> {
        let rows = |Statement { name, execute, .. }: &Statement| {
            (*name, run(client, &format!("BEGIN; {execute}; {end}")).expect(name))
        };
        statements.iter().map(rows).collect()
    };
    let kept = prepared(&db);
    let before = rows_of_each(&kept, "ROLLBACK");
    for (name, rows) in &before {
        assert_eq!(rows.is_empty(), *name == "tally", "{name}");
    }

    let app = App::start_on(db, &recording.pairs("keys").collect::<Vec<_>>());

    let fresh = prepared(&app.db);
    for (connection, client, end) in [("fresh", &fresh, "ROLLBACK"), ("kept", &kept, "COMMIT")] {
        for (after, before) in rows_of_each(client, end).iter().zip(&before) {
            assert_eq!(after, before, "on a {connection} connection");
        }
    }
    let (service, visitors) =
        (recording.caller("service", &app.server), recording.visitors("kept"));
    for ([pass, _, _, kind], tallied) in NEWCOMERS.into_iter().zip([5, 0]) {
        let recorded = &visitors[kind]["spend"];
        let shown = json!({"id": visitors[kind]["shown"]["id"], "pass": pass.repeat(64)});
        let spent = service.call("spend", shown).ok();
        assert_eq!(spent["visitor"], recorded["visitor"], "{kind}");
        assert_eq!(spent["remaining"], recorded["remaining"].as_i64().unwrap() - tallied, "{kind}");
    }
}
