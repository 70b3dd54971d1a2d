//! Counting what visitors spend. Concurrent calls share one transaction, which locks their Genies'
//! tallies and loads them in one round trip, and stores what the rules allow in a second.

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Text};

use super::last_visits;
use super::prelude::*;
use crate::db::Writes;
use crate::db::batch::Batched;
use crate::rules::allowance::{Allowance, Tally};
use crate::rules::visitors::Visitor;

diesel::define_sql_function!(fn utc_today() -> sql_types::Date);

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

/// It needs a batcher to itself, or other questions would end up in its transaction.
impl Batched for Charge {
    type Answer = Charged;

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

pub(super) async fn lock(conn: &Conn, genie: GenieId) -> Result<()> {
    let lock = sql("SELECT pg_advisory_xact_lock(hashtextextended('tally ' || $1::text, 0))");
    conn.execute(lock.bind(genie)).await.map(drop)
}

/// For a write that changes what a visitor has spent today, so that no batch waits for those rows.
pub(super) fn lock_of_visitor(tx: &mut Tx, key: &str) -> Result<()> {
    let lock = sql("
        SELECT pg_advisory_xact_lock(hashtextextended('tally ' || theirs.agent_id::text, 0))
        FROM (SELECT daily.agent_id, daily.day FROM daily_visitors AS daily
              WHERE daily.visitor_key = $1 ORDER BY daily.agent_id OFFSET 0) AS theirs
        WHERE theirs.day = utc_today()");
    tx.write(lock.bind(key))
}

/// Gives those of the Genies whose tallies it could lock without waiting. It also holds their rows, so
/// that none is deleted and swept before its count is stored.
async fn try_lock(conn: &Conn, genies: &[GenieId]) -> Result<Vec<GenieId>> {
    let held = sql("
        SELECT agents.id FROM agents WHERE agents.id = ANY (ARRAY (
            SELECT wanted.id FROM unnest($1) AS wanted (id)
            WHERE pg_try_advisory_xact_lock(hashtextextended('tally ' || wanted.id::text, 0))))
        FOR KEY SHARE SKIP LOCKED");
    conn.rows(held.bind(genies).returning::<sql_types::Uuid>()).await
}

async fn count(conn: &Conn, writes: &mut Writes, charges: &[&Charge]) -> Result<Vec<Charged>> {
    let genies = column(charges, |charge| charge.genie);
    let (held, (mut tallies, began_at)) = try_join!(try_lock(conn, &genies), load(conn, charges))?;

    let (mut outcomes, mut judged) = (Vec::new(), Vec::new());
    for &charge in charges {
        outcomes.push(match tallies.get_mut(&charge.genie) {
            None => Charged::NoGenie,
            Some(_) if !held.contains(&charge.genie) => Charged::Busy,
            Some(tally) => {
                let allowance = tally.spend(charge.keys(), charge.amount);
                judged.push((charge, allowance));
                Charged::Judged { allowance, resets_at: began_at.next_utc_midnight() }
            }
        });
    }
    if !judged.is_empty() {
        save(writes, &judged)?;
    }
    Ok(outcomes)
}

/// Also gives the time at which the transaction began, which decides its day.
async fn load(conn: &Conn, charges: &[&Charge]) -> Result<(HashMap<GenieId, Tally>, Timestamp)> {
    let today = daily_totals::table
        .filter(daily_totals::agent_id.eq(agents::id).and(daily_totals::day.eq(utc_today())));
    let totals = agents::table
        .filter(agents::id.eq_any(column(charges, |charge| charge.genie)))
        .select((Genie::as_select(), today.select(daily_totals::spent).single_value()));
    let (genies, keys): (Vec<GenieId>, Vec<&String>) = charges
        .iter()
        .flat_map(|charge| charge.keys().iter().map(|key| (charge.genie, key)))
        .unzip();
    let by_key = sql("
        SELECT wanted.genie, wanted.key, found.spent FROM unnest($1, $2) AS wanted (genie, key), LATERAL (
            SELECT daily.spent FROM daily_visitors AS daily
            WHERE (daily.visitor_key, daily.agent_id, daily.day) = (wanted.key, wanted.genie, utc_today())
            OFFSET 0) AS found");
    let by_key = by_key.bind(genies).bind(keys).returning::<(sql_types::Uuid, Text, BigInt)>();
    let began_at = sql("SELECT now()").returning::<sql_types::Timestamptz>();
    let (totals, by_key, began_at) = try_join!(
        conn.rows::<(Genie, Option<i64>), _>(totals),
        conn.rows::<(GenieId, String, i64), _>(by_key),
        conn.one(began_at)
    )?;

    let mut tallies = HashMap::new();
    for (genie, total) in totals {
        tallies
            .insert(genie.id, Tally { genie, total: total.unwrap_or(0), by_key: HashMap::new() });
    }
    for (genie, key, spent) in by_key {
        tallies.entry(genie).and_modify(|tally| tally.by_key.extend([(key, spent)]));
    }
    Ok((tallies, began_at))
}

fn save(writes: &mut Writes, judged: &[(&Charge, Allowance)]) -> Result<()> {
    let counted = |(charge, allowance): &(&Charge, Allowance)| match allowance.denial {
        None => charge.amount,
        Some(_) => 0,
    };
    writes.push(
        sql(include_str!("tally.sql"))
            .bind(column(judged, |(charge, _)| charge.genie))
            .bind(column(judged, |(charge, _)| charge.keys().first()))
            .bind(column(judged, |(charge, _)| charge.visitor.as_ref().map(|visitor| &visitor.id)))
            .bind(column(judged, counted))
            .bind(column(judged, |(_, allowance)| allowance.is_first))
            .bind(column(judged, |(_, allowance)| allowance.ran_out)),
    )?;
    writes.push(last_visits::noting_each(
        judged.iter().map(|(charge, _)| (charge.genie, charge.keys())),
    ))
}
