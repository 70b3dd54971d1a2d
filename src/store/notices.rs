//! Finding the mail that falls due without a call. Each is marked in the transaction that queues it.

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};

use super::prelude::*;
use super::tallies;

/// Warnings for one Genie in one transaction, of each kind of personal access.
const BATCH: i64 = 100;

/// Of `access`, an agent user or a grant, and `genie`.
const ENDS_SOON: &str = "
    access.agent_id = genie.id AND NOT access.warned AND access.expires_at > now()
    AND access.expires_at <= now() + genie.warn_days * interval '24 hours'";
const IS_UNBOUND: &str = "access.email IS NOT NULL AND access.user_id IS NULL";
const WARNS: &str = "genie.warn_days > 0 AND NOT genie.is_public";

pub async fn genies_with_warnings_due(conn: &Conn) -> Result<Vec<GenieId>> {
    let due = sql(format!(
        "SELECT genie.id FROM agents AS genie WHERE {WARNS} AND coalesce(
             (SELECT true FROM agent_users AS access WHERE {ENDS_SOON} ORDER BY access.expires_at LIMIT 1),
             (SELECT true FROM agent_access_grants AS access WHERE {ENDS_SOON} AND {IS_UNBOUND}
              ORDER BY access.expires_at LIMIT 1))"
    ));
    conn.rows(due.returning::<sql_types::Uuid>()).await
}

/// Marks a batch of a locked Genie's personal access as warned, and gives whom to mail, with each
/// one's expiry. Someone who was warned before their link bound to a profile is not mailed again.
pub async fn take_warnings(conn: &Conn, genie: GenieId) -> Result<Vec<(Email, Timestamp)>> {
    let take = sql(format!(
        "WITH genie AS MATERIALIZED (
             SELECT genie.id, genie.owner_id, genie.warn_days FROM agents AS genie WHERE genie.id = $1 AND {WARNS}
         ), of_profiles AS (
             UPDATE agent_users SET warned = true WHERE agent_users.ctid = ANY (ARRAY (
                 SELECT due.ctid FROM genie, LATERAL (
                     SELECT access.ctid FROM agent_users AS access WHERE {ENDS_SOON}
                     ORDER BY access.expires_at LIMIT {BATCH}) AS due))
             RETURNING agent_users.user_id, agent_users.expires_at
         ), of_addresses AS (
             UPDATE agent_access_grants AS grants SET warned = true WHERE grants.id = ANY (ARRAY (
                 SELECT due.id FROM genie, LATERAL (
                     SELECT access.id FROM agent_access_grants AS access WHERE {ENDS_SOON} AND {IS_UNBOUND}
                     ORDER BY access.expires_at LIMIT {BATCH}) AS due))
             RETURNING grants.email, grants.expires_at
         )
         SELECT of_addresses.email, of_addresses.expires_at FROM of_addresses
         UNION ALL
         SELECT (SELECT profiles.email FROM profiles WHERE profiles.id = of_profiles.user_id),
                of_profiles.expires_at
         FROM of_profiles, genie
         WHERE of_profiles.user_id <> genie.owner_id AND NOT EXISTS (
             SELECT FROM agent_access_grants AS grants
             WHERE grants.agent_id = $1 AND grants.user_id = of_profiles.user_id AND grants.warned OFFSET 0)"
    ));
    let due: Vec<(Option<Email>, Timestamp)> =
        conn.rows(take.bind(genie).returning::<(Nullable<Text>, Timestamptz)>()).await?;
    Ok(due.into_iter().filter_map(|(email, expires_at)| Some((email?, expires_at))).collect())
}

pub async fn genies_that_ran_out(conn: &Conn) -> Result<Vec<GenieId>> {
    let untold = daily_totals::ran_out.and(diesel::dsl::not(daily_totals::owner_told));
    conn.rows(daily_totals::table.filter(untold).select(daily_totals::agent_id)).await
}

/// Marks the days on which a Genie's total ran out, and gives each with what was spent.
pub async fn take_days_run_out(conn: &Conn, genie: GenieId) -> Result<Vec<(String, i64)>> {
    let take = sql("
        UPDATE daily_totals AS daily SET owner_told = true
        WHERE daily.agent_id = $1 AND daily.ran_out AND NOT daily.owner_told
        RETURNING to_char(daily.day, 'YYYY-MM-DD'), daily.spent");
    let take = take.bind(genie).returning::<(Text, BigInt)>();
    Ok(try_join!(tallies::lock(conn, genie), conn.rows(take))?.1)
}
