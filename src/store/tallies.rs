//! Counting what visitors spend. Concurrent calls share one transaction, which locks their Genies'
//! tallies and loads them in one round trip, and stores what the rules allow in a second.

use std::collections::HashMap;
use std::hash::Hash;

use diesel::sql_types::{BigInt, Bool, Nullable, Text, Timestamptz};

use super::last_visits;
use super::prelude::*;
use crate::db::Writes;
use crate::db::batch::Batched;
use crate::rules::allowance::{Allowance, Tally};
use crate::rules::visitors::Visitor;

/// An amount that someone with access wants to spend.
#[derive(Clone)]
pub struct Charge {
    pub genie: GenieId,
    /// On a public Genie they may be unknown.
    pub visitor: Option<Visitor>,
    pub amount: i64,
}

#[derive(Clone, Copy)]
pub enum Charged {
    Judged {
        allowance: Allowance,
        resets_at: Timestamp,
    },
    /// Nothing was counted, as another transaction holds the tally. Asking again may succeed.
    Busy,
    NoGenie,
}

impl Charged {
    pub fn is_busy(&self) -> bool {
        matches!(self, Self::Busy)
    }
}

impl Charge {
    fn keys(&self) -> &[String] {
        self.visitor.as_ref().map_or(&[], |visitor| &visitor.keys)
    }
}

impl Batched for Charge {
    type Answer = Charged;

    fn subject(&self) -> impl Hash {
        self.genie
    }

    async fn answer_all(conn: &Conn, charges: &[&Self]) -> Result<Vec<Charged>> {
        let mut writes = Writes::default();
        let ((), outcomes) = try_join!(conn.begin(), count(conn, &mut writes, charges))?;
        conn.commit(writes).await?;
        Ok(outcomes)
    }
}

/// As a part of the caller's transaction.
pub async fn count_in(tx: &mut Tx<'_>, charge: &Charge) -> Result<Charged> {
    let (conn, charges) = (tx.conn, [charge]);
    let ((), mut outcomes) =
        try_join!(lock(conn, charge.genie), count(conn, &mut tx.writes, &charges))?;
    Ok(outcomes.pop().unwrap_or(Charged::Busy))
}

/// The advisory lock on a Genie's tallies. The argument is SQL.
fn lock_key(genie: &str) -> String {
    format!("hashtextextended('tally ' || {genie}::text, 0)")
}

pub(super) async fn lock(conn: &Conn, genie: GenieId) -> Result<()> {
    let lock = sql(format!("SELECT pg_advisory_xact_lock({})", lock_key("$1")));
    conn.execute(lock.bind(genie)).await.map(drop)
}

/// For a write that changes what a visitor has spent today, so that no batch waits for those rows.
pub(super) fn lock_of_visitor(tx: &mut Tx, key: &str) -> Result<()> {
    let lock = sql(format!(
        "SELECT pg_advisory_xact_lock({})
         FROM (SELECT daily.agent_id, daily.day FROM daily_visitors AS daily
               WHERE daily.visitor_key = $1 ORDER BY daily.agent_id OFFSET 0) AS theirs
         WHERE theirs.day = utc_today()",
        lock_key("theirs.agent_id")
    ));
    tx.write(lock.bind(key))
}

#[derive(Queryable)]
struct Locking {
    genie: Genie,
    /// Whether its tallies could be locked without waiting. Its row is then held too, so that it isn't
    /// deleted and swept before its count is stored.
    is_locked: bool,
    /// It decides the transaction's day.
    began_at: Timestamp,
}

async fn try_lock(conn: &Conn, charges: &[&Charge]) -> Result<Vec<Locking>> {
    let locking = compose(
        format!(
            "SELECT {{}}, CASE WHEN pg_try_advisory_xact_lock({})
                 THEN EXISTS (SELECT FROM agents AS held WHERE held.id = agents.id FOR KEY SHARE SKIP LOCKED)
                 ELSE false END, now()
             FROM agents WHERE agents.id = ANY ({{}})",
            lock_key("agents.id")
        ),
        [columns::<Genie>(), value(column(charges, |charge| charge.genie))],
    );
    conn.rows(locking.returning::<(Columns<Genie>, Bool, Timestamptz)>()).await
}

async fn count(conn: &Conn, writes: &mut Writes, charges: &[&Charge]) -> Result<Vec<Charged>> {
    let (genies, spent) = try_join!(try_lock(conn, charges), spent_today(conn, charges))?;
    let mut tallies = HashMap::new();
    for Locking { genie, is_locked, began_at } in genies {
        let (id, tally) = (genie.id, Tally { genie, total: 0, by_key: HashMap::new() });
        tallies.insert(id, is_locked.then_some((tally, began_at.next_utc_midnight())));
    }
    for (genie, key, amount) in spent {
        match (tallies.get_mut(&genie), key) {
            (Some(Some((tally, _))), None) => tally.total = amount,
            (Some(Some((tally, _))), Some(key)) => tally.by_key.extend([(key, amount)]),
            _ => {}
        }
    }

    let (mut outcomes, mut judged) = (Vec::new(), Vec::new());
    for &charge in charges {
        outcomes.push(match tallies.get_mut(&charge.genie) {
            None => Charged::NoGenie,
            Some(None) => Charged::Busy,
            Some(Some((tally, resets_at))) => {
                let allowance = tally.spend(charge.keys(), charge.amount);
                judged.push((charge, allowance));
                Charged::Judged { allowance, resets_at: *resets_at }
            }
        });
    }
    if !judged.is_empty() {
        save(writes, &judged)?;
    }
    Ok(outcomes)
}

/// Under each key of the visitors, and with no key for a Genie's total.
async fn spent_today(
    conn: &Conn,
    charges: &[&Charge],
) -> Result<Vec<(GenieId, Option<String>, i64)>> {
    let (genies, keys) = each_key(charges.iter().copied());
    let spent = sql("
        SELECT wanted.genie, wanted.key, found.spent FROM unnest($1, $2) AS wanted (genie, key), LATERAL (
            SELECT daily.spent FROM daily_visitors AS daily
            WHERE (daily.visitor_key, daily.agent_id, daily.day) = (wanted.key, wanted.genie, utc_today())
            OFFSET 0) AS found
        UNION ALL
        SELECT daily.agent_id, NULL, daily.spent FROM daily_totals AS daily
        WHERE daily.agent_id = ANY ($3) AND daily.day = utc_today()");
    let spent = spent.bind(genies).bind(keys).bind(column(charges, |charge| charge.genie));
    conn.rows(spent.returning::<(sql_types::Uuid, Nullable<Text>, BigInt)>()).await
}

fn save(writes: &mut Writes, judged: &[(&Charge, Allowance)]) -> Result<()> {
    let (genies, keys) = each_key(judged.iter().map(|(charge, _)| *charge));
    let seen = last_visits::noting(Box::new(sql("SELECT * FROM unnest($7, $8)")));
    writes.push(
        compose(include_str!("tally.sql"), [seen])
            .bind(column(judged, |(charge, _)| charge.genie))
            .bind(column(judged, |(charge, _)| charge.keys().first()))
            .bind(column(judged, |(charge, _)| charge.visitor.as_ref().map(|visitor| &visitor.id)))
            .bind(column(judged, |(_, allowance)| allowance.counted))
            .bind(column(judged, |(_, allowance)| allowance.is_first))
            .bind(column(judged, |(_, allowance)| allowance.ran_out))
            .bind(genies)
            .bind(keys),
    )
}

fn each_key<'a>(charges: impl Iterator<Item = &'a Charge>) -> (Vec<GenieId>, Vec<&'a String>) {
    last_visits::each_key(charges.map(|charge| (charge.genie, charge.keys())))
}
