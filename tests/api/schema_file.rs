//! Tests that the Diesel schema in `src/db/schema.rs` exactly matches what the migrations create.

use std::collections::BTreeSet;
use std::fs;

use crate::support::*;

/// This query describes the migrated database, with a line for each column and each primary key, in
/// the same format as [`declared`] returns.
const MIGRATED: &str = "
    SELECT format('%s.%s %s%s', table_name, column_name, udt_name,
                  CASE is_nullable WHEN 'YES' THEN ' null' END)
    FROM information_schema.columns
    WHERE table_schema = 'genie_access' AND table_name <> '__diesel_schema_migrations'
      AND table_name NOT IN (SELECT table_name FROM information_schema.views)
    UNION ALL
    SELECT format('%s (%s)', table_name, string_agg(column_name, ', ' ORDER BY ordinal_position))
    FROM information_schema.table_constraints
    JOIN information_schema.key_column_usage USING (table_schema, table_name, constraint_name)
    WHERE table_schema = 'genie_access' AND table_name <> '__diesel_schema_migrations'
      AND constraint_type = 'PRIMARY KEY'
    GROUP BY table_name";

/// Parses `source`, a schema file as `diesel print-schema` writes it, into a line for each column
/// and each primary key.
fn declared(source: &str) -> BTreeSet<String> {
    let (mut facts, mut table, mut sql_name) = (BTreeSet::new(), "", None);
    for line in source.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        if let Some(heading) = between(line, "genie_access.", " {") {
            table = heading.split(' ').next().unwrap();
            facts.insert(heading.to_owned());
        } else if let Some(name) = between(line, "#[sql_name = \"", "\"]") {
            sql_name = Some(name);
        } else if let Some((name, kind)) = line.trim_end_matches(',').split_once(" -> ") {
            let name = sql_name.take().unwrap_or(name);
            let null = if kind.starts_with("Nullable<") { " null" } else { "" };
            // Lines with a macro are skipped, because `joinable!` uses `->` just as a column does.
            if !name.contains('!') {
                facts.insert(format!("{table}.{name} {}{null}", postgres_type(kind)));
            }
        }
    }
    facts
}

/// Converts a Diesel type's name to Postgres's name for that type. Postgres names an array type by
/// putting `_` before the name of its element type.
fn postgres_type(kind: &str) -> String {
    match (between(kind, "Nullable<", ">"), between(kind, "Array<", ">")) {
        (Some(inner), _) => postgres_type(inner),
        (_, Some(element)) => format!("_{}", postgres_type(element)),
        _ => kind.to_lowercase(),
    }
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    text.strip_prefix(start)?.strip_suffix(end)
}

#[test]
fn the_schema_file_and_the_migrations_agree_on_tables_columns_types_and_keys() {
    let source = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/src/db/schema.rs"));
    let declared = declared(&source.unwrap());
    let migrated = BTreeSet::from_iter(App::start().db.sql(MIGRATED));

    let only_declared: Vec<_> = declared.difference(&migrated).collect();
    let only_migrated: Vec<_> = migrated.difference(&declared).collect();

    assert!(!migrated.is_empty());
    assert!(
        only_declared.is_empty() && only_migrated.is_empty(),
        "only in schema.rs: {only_declared:#?}\nonly in the database: {only_migrated:#?}"
    );
}
