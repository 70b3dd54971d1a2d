//! What a Genie's visitors have used, as its owner sees it.

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::Serialize;

use super::last_visits;
use super::ownership::{self, Target};
use super::prelude::*;
use crate::db::deadline;
use crate::domain::caller::Actor;

const HEAVIEST: i64 = 20;

#[derive(Serialize, JsonSchema)]
pub struct Usage {
    /// Newest first, beginning with today.
    days: Vec<UsageDay>,
    /// The 20 who have spent most in those days.
    visitors: Vec<HeavyVisitor>,
    /// The 20 shared links that have ever admitted most.
    links: Vec<BusyLink>,
}

#[derive(Serialize, JsonSchema, Queryable)]
struct BusyLink {
    id: i64,
    label: String,
    use_count: i32,
}

#[derive(Serialize, JsonSchema, Queryable)]
struct UsageDay {
    /// In UTC, such as 2030-01-31.
    day: String,
    admissions: i64,
    spent: i64,
    /// How many known visitors spent it.
    visitors: i64,
}

#[derive(Serialize, JsonSchema, Queryable)]
struct HeavyVisitor {
    /// The id that `spend` and the guard give them.
    visitor: String,
    user_id: Option<Uuid>,
    email: Option<Email>,
    /// For someone who is known by nothing else.
    admission_id: Option<i64>,
    spent: i64,
    last_seen_at: Option<Timestamp>,
}

type VisitorRow = (
    Text,
    Nullable<sql_types::Uuid>,
    Nullable<Text>,
    Nullable<BigInt>,
    BigInt,
    Nullable<Timestamptz>,
);

pub async fn of(conn: &Conn, actor: &Actor, genie: GenieId, days: i32) -> Result<Usage> {
    let (_, days, visitors, links) = try_join!(
        ownership::read(conn, actor, Target::Genie(genie)),
        by_day(conn, actor, genie, days),
        heaviest(conn, actor, genie, days),
        busiest_links(conn, actor, genie),
    )?;
    Ok(Usage { days, visitors, links })
}

async fn by_day(conn: &Conn, actor: &Actor, genie: GenieId, days: i32) -> Result<Vec<UsageDay>> {
    let query = compose(
        "SELECT to_char(asked.day, 'YYYY-MM-DD'),
                (SELECT coalesce(sum(daily.admitted), 0)::bigint FROM daily_admissions AS daily
                 WHERE daily.agent_id = asked.genie AND daily.day = asked.day),
                coalesce(totals.spent, 0), coalesce(totals.visitors, 0)
         FROM (SELECT {} AS genie, utc_today() - ago AS day FROM generate_series(0, {} - 1) AS ago) AS asked
         LEFT JOIN LATERAL (SELECT daily.spent, daily.visitors FROM daily_totals AS daily
                            WHERE daily.agent_id = asked.genie AND daily.day = asked.day
                            OFFSET 0) AS totals ON true
         WHERE {} ORDER BY asked.day DESC",
        [value(genie), value(days), ownership::condition(actor, Target::Genie(genie))],
    );
    let days: Vec<UsageDay> =
        conn.rows(query.returning::<(Text, BigInt, BigInt, BigInt)>()).await?;
    // `heaviest` reads a row for each visitor and day.
    deadline::allow_for_rows(
        days.iter().map(|day| day.visitors).sum::<i64>().try_into().unwrap_or(0),
    );
    Ok(days)
}

async fn heaviest(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    days: i32,
) -> Result<Vec<HeavyVisitor>> {
    let last_seen = last_visits::lookup("top.agent_id", "top.key");
    let query = compose(
        format!(
            "SELECT top.visitor_id, top.user_id,
                    coalesce(top.email, (SELECT profiles.email FROM profiles WHERE profiles.id = top.user_id)),
                    top.admission_id, top.spent, {last_seen}
             FROM (
                 SELECT daily.agent_id, daily.visitor_key AS key, min(daily.visitor_id) AS visitor_id,
                        sum(daily.spent)::bigint AS spent
                 FROM daily_visitors AS daily
                 WHERE daily.agent_id = {{}} AND daily.day > utc_today() - {{}} AND {{}}
                 GROUP BY 1, 2 ORDER BY 4 DESC, 2 LIMIT {HEAVIEST}
             ) AS summed, LATERAL (
                 SELECT summed.*,
                        CASE WHEN summed.key LIKE '%@%' THEN summed.key END AS email,
                        CASE WHEN summed.key ~ '^[0-9]+$' THEN summed.key::bigint END AS admission_id,
                        CASE WHEN summed.key ~ '^[0-9a-f-]{{36}}$' THEN summed.key::uuid END AS user_id
             ) AS top
             ORDER BY top.spent DESC, top.key"
        ),
        [value(genie), value(days), ownership::condition(actor, Target::Genie(genie))],
    );
    conn.rows(query.returning::<VisitorRow>()).await
}

async fn busiest_links(conn: &Conn, actor: &Actor, genie: GenieId) -> Result<Vec<BusyLink>> {
    let is_personal = grants::email.is_not_null().or(grants::user_id.is_not_null());
    let links = grants::table
        .filter(grants::agent_id.eq(genie).and(is_personal.eq(false)).and(grants::use_count.gt(0)))
        .select((grants::id, grants::label, grants::use_count));
    let busiest = compose(
        format!("SELECT * FROM ({{}}) AS link WHERE {{}} ORDER BY 3 DESC, 1 LIMIT {HEAVIEST}"),
        [Box::new(links), ownership::condition(actor, Target::Genie(genie))],
    );
    conn.rows(busiest.returning::<(BigInt, Text, sql_types::Integer)>()).await
}
