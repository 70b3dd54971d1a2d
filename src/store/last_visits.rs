//! When each visitor was last seen.

use diesel::expression::SqlLiteral;
use diesel::sql_types::{Nullable, Timestamptz};

use super::prelude::*;
use crate::db::batch::Batched;

/// A visit by someone with these keys.
pub struct Seen {
    pub genie: GenieId,
    pub keys: Vec<String>,
}

impl Batched for Seen {
    type Answer = ();

    async fn answer_all(conn: &Conn, seen: &[&Self]) -> Result<Vec<()>> {
        conn.execute(noting_each(seen.iter().map(|seen| (seen.genie, &*seen.keys)))).await?;
        Ok(vec![(); seen.len()])
    }
}

pub fn note(tx: &mut Tx, genie: GenieId, keys: &[String]) -> Result<()> {
    tx.write(noting_each([(genie, keys)].into_iter()))
}

fn noting_each<'a>(visits: impl Iterator<Item = (GenieId, &'a [String])>) -> Part<'a> {
    let (genies, keys) = each_key(visits);
    noting(Box::new(compose("SELECT * FROM unnest({}, {})", [value(genies), value(keys)])))
}

/// Each of the visitors' keys beside its Genie, as arrays for `unnest`.
pub(super) fn each_key<'a>(
    visits: impl Iterator<Item = (GenieId, &'a [String])>,
) -> (Vec<GenieId>, Vec<&'a String>) {
    visits.flat_map(|(genie, keys)| keys.iter().map(move |key| (genie, key))).unzip()
}

/// `visits` selects a Genie and a key. A row that another transaction holds is left to it, and the
/// fixed order keeps two inserts from deadlocking.
pub(super) fn noting(visits: Part<'_>) -> Part<'_> {
    Box::new(compose(
        "INSERT INTO last_visits (agent_id, visitor_key, seen_at, day)
         SELECT DISTINCT visit.genie, visit.key, now(), utc_today() FROM ({}) AS visit (genie, key)
         WHERE coalesce((
             SELECT (SELECT true FROM last_visits AS free WHERE free.agent_id = visit.genie AND free.visitor_key = visit.key
                     FOR NO KEY UPDATE SKIP LOCKED) IS NOT NULL
             FROM last_visits AS stored WHERE stored.agent_id = visit.genie AND stored.visitor_key = visit.key), true)
         ORDER BY 1, 2
         ON CONFLICT (agent_id, visitor_key) DO UPDATE SET seen_at = excluded.seen_at, day = excluded.day",
        [visits],
    ))
}

/// The last visit under a key. Both arguments are SQL.
pub(super) fn lookup(genie: &str, key: &str) -> String {
    format!(
        "(SELECT last_visits.seen_at FROM last_visits
          WHERE last_visits.visitor_key = {key}::text AND last_visits.agent_id = {genie})"
    )
}

/// The same, as a column of a listing.
pub(super) fn of(genie: &str, key: &str) -> LastSeen {
    diesel::dsl::sql(&format!("CASE WHEN {key} IS NOT NULL THEN {} END", lookup(genie, key)))
}

pub(super) type LastSeen = SqlLiteral<Nullable<Timestamptz>>;
