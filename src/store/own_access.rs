//! Lists what one profile has across all Genies: its pending requests, and the Genies that it may use.

use schemars::JsonSchema;
use serde::Serialize;

use super::checks::{self, WayRow};
use super::prelude::*;
use crate::domain::budget::Unit;
use crate::domain::paging::Cursor;
use crate::rules::verdict::Access;

/// Holds the positions below which the next page's requests, and then its Genies, start.
pub type OwnAccessCursor = Cursor<2>;

/// A pending request for access to a Genie, as the person who asked sees it.
// The request's `message` is left out, because anyone can ask in the name of any address.
#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct OwnRequest {
    id: Uuid,
    /// The id of the Genie that was asked for.
    agent_id: GenieId,
    /// That Genie's name.
    name: String,
    /// The name that identifies that Genie in URLs.
    url_name: String,
    requested_at: Timestamp,
}

/// The details of a Genie that someone who may use it can see.
#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct UsableGenie {
    pub id: GenieId,
    name: String,
    url_name: String,
    /// The URL of the web app where visitors use the Genie.
    url: Option<String>,
    description: Option<String>,
    #[serde(skip)]
    pub unit: Unit,
}

/// A row of `own_genies.sql`: a Genie's position, its details, and the profile's means of access.
type GenieRow = (i64, UsableGenie, Vec<Nested<WayRow>>);

pub struct OwnAccess {
    pub requests: Vec<OwnRequest>,
    pub genies: Vec<(UsableGenie, Access)>,
    pub next_cursor: Option<OwnAccessCursor>,
}

/// Reads one page of at most `limit` rows in all. The requests come before the Genies, so a request
/// that is approved while a client is paging shows up in at least one of the two lists.
pub async fn page(
    conn: &Conn,
    profile: Uuid,
    limit: i32,
    cursor: Option<OwnAccessCursor>,
) -> Result<OwnAccess> {
    let Cursor([before_request, before_genie]) = cursor.unwrap_or(Cursor([i64::MAX; 2]));
    let query =
        |text, before: i64| Sql::new(text).bind(profile).bind(before).bind(i64::from(limit) + 1);
    let (mut requests, mut genies): (Vec<(i64, OwnRequest)>, Vec<GenieRow>) = try_join!(
        conn.rows(query(include_str!("sql/own_requests.sql"), before_request)),
        conn.rows(query(include_str!("sql/own_genies.sql"), before_genie)),
    )?;

    let limit = usize::try_from(limit).unwrap_or_default();
    let has_more = requests.len() + genies.len() > limit;
    requests.truncate(limit);
    genies.truncate(limit - requests.len());
    let next_cursor = has_more.then(|| match genies.last() {
        Some(&(last, ..)) => Cursor([0, last]),
        None => Cursor([requests.last().map_or(0, |&(last, _)| last), before_genie]),
    });
    let with_access = |(_, genie, ways): GenieRow| {
        Some((genie, checks::access_by(ways.into_iter().map(|Nested(way)| way))?))
    };
    Ok(OwnAccess {
        requests: requests.into_iter().map(|(_, request)| request).collect(),
        genies: genies.into_iter().filter_map(with_access).collect(),
        next_cursor,
    })
}
