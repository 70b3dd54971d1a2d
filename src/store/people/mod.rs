//! Everyone who has been let in to a Genie, however they came, once each.
//!
//! They are spread over three tables. Each is read in its own order, and a person is listed by the
//! row of their best way in.

mod candidates;
mod listing;

use std::sync::LazyLock;

use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::Serialize;

pub use self::candidates::{Filter, Status, WayIn};
pub use self::listing::{PeopleCursor, Person, list};
use super::ownership::{self, Target};
use super::prelude::*;
use crate::db::deadline::{self, UNCOUNTED_ROWS};
use crate::domain::caller::Actor;

/// An admission by a personal link is its addressee's, unless another profile was signed in.
const ADMISSION_IS_A_WAY: &str = "admissions.id > grants.admissions_after AND CASE
    WHEN admissions.user_id IS NULL THEN grants.email IS NULL AND grants.user_id IS NULL
    ELSE admissions.user_id IS DISTINCT FROM grants.user_id END";

static WAYS: LazyLock<String> =
    LazyLock::new(|| include_str!("ways.sql").replace("{admission_is_a_way}", ADMISSION_IS_A_WAY));

/// Selects `kind` and `expires_at`, ownership included. Both arguments are SQL.
pub(super) fn live_ways_of_address(genie: &str, email: &str) -> String {
    let ways = &*WAYS;
    format!(
        "SELECT way.kind, way.expires_at
         FROM (SELECT {genie} AS agent_id, {email} AS email,
                      (SELECT profiles.id FROM profiles WHERE profiles.email = {email}) AS user_id
               OFFSET 0) AS person, LATERAL (
             {ways}
             UNION ALL
             SELECT 'owner', 0, 0, NULL, NULL FROM agents
             WHERE agents.id = person.agent_id AND agents.owner_id = person.user_id) AS way
         WHERE unexpired(way.expires_at)"
    )
}

#[derive(Serialize, JsonSchema, Queryable)]
pub struct ExistingAccess {
    email: Email,
    /// `owner`, `user` (an agent user), `invitation` (a personal grant without one) or `link` (an admission).
    kind: String,
    expires_at: Option<Timestamp>,
}

/// Those of the addresses that have access now.
pub async fn with_access(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    emails: &[Email],
) -> Result<Vec<ExistingAccess>> {
    let ways = live_ways_of_address("asked.agent_id", "asked.email");
    let query = compose(
        format!(
            "SELECT asked.email, best.kind, best.expires_at
             FROM (SELECT {{}} AS agent_id, unnest({{}}) AS email) AS asked,
                  LATERAL ({ways} ORDER BY way.rank, way.expires_at DESC LIMIT 1) AS best
             WHERE {{}}"
        ),
        [value(genie), value(emails), ownership::condition(actor, Target::Genie(genie))],
    );
    let found = conn.rows(query.returning::<(Text, Text, Nullable<Timestamptz>)>());
    Ok(try_join!(ownership::read(conn, actor, Target::Genie(genie)), found)?.1)
}

#[derive(Default, Serialize, JsonSchema)]
pub struct PeopleTotals {
    all: i64,
    active: i64,
    invited: i64,
    lapsed: i64,
}

/// It reads every person that it counts.
pub async fn count(conn: &Conn, actor: &Actor, filter: Filter<'_>) -> Result<PeopleTotals> {
    deadline::allow_for_rows(UNCOUNTED_ROWS);
    let each = candidates::KINDS.map(|kind| candidates::select(kind, actor, filter, i64::MAX));
    let query = compose(
        "SELECT everyone.status, count(*) FROM (
             SELECT listed.status FROM ({}) AS listed UNION ALL SELECT listed.status FROM ({}) AS listed
             UNION ALL SELECT listed.status FROM ({}) AS listed
         ) AS everyone GROUP BY 1",
        each,
    );
    let counts = conn.rows::<(String, i64), _>(query.returning::<(Text, BigInt)>());
    let (_, counts) = try_join!(ownership::read(conn, actor, Target::Genie(filter.genie)), counts)?;
    let of = |status: Status| {
        let name: &str = status.into();
        counts.iter().filter(|(counted, _)| counted == name).map(|(_, count)| count).sum()
    };
    Ok(PeopleTotals {
        all: counts.iter().map(|(_, count)| count).sum(),
        active: of(Status::Active),
        invited: of(Status::Invited),
        lapsed: of(Status::Lapsed),
    })
}
