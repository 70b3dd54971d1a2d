//! A page of people, newest first.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use diesel::sql_types::{BigInt, Binary, Jsonb, Nullable, Text, Timestamptz};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::WAYS;
use super::candidates::{self, BEST_FIRST, Filter, KINDS, Kind, PERSON, Status};
use crate::db::deadline::{self, UNCOUNTED_ROWS};
use crate::domain::caller::Actor;
use crate::domain::keyring::Sealed;
use crate::store::ownership::{self, OwnedGenie, Target};
use crate::store::prelude::*;

const NO_MORE: i64 = 0;

/// For each kind of row, the id below which the page starts.
#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(inline, with = "String")]
pub struct PeopleCursor([i64; 3]);

impl From<PeopleCursor> for String {
    fn from(PeopleCursor(ids): PeopleCursor) -> Self {
        BASE64_URL_SAFE_NO_PAD.encode(ids.map(i64::to_be_bytes).as_flattened())
    }
}

impl TryFrom<String> for PeopleCursor {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default().as_chunks() {
            (&[a, b, c], []) => Ok(Self([a, b, c].map(i64::from_be_bytes))),
            _ => Err("must be the `nextCursor` of an earlier answer"),
        }
    }
}

#[derive(Serialize, JsonSchema, Queryable)]
#[schemars(rename = "PersonWithWays")]
pub struct Person {
    #[serde(skip)]
    id: i64,
    user_id: Option<Uuid>,
    email: Option<Email>,
    full_name: Option<String>,
    /// `invited` is an address without a profile that has not come in yet.
    #[schemars(with = "Status")]
    status: String,
    /// Best first.
    #[schemars(with = "Vec<Way>")]
    ways: Value,
    /// When the first of their ways was given.
    created_at: Timestamp,
    last_seen_at: Option<Timestamp>,
    spent_today: i64,
    /// In the last 30 days.
    spent: i64,
    /// Of their live personal link.
    #[serde(skip)]
    pub token_sealed: Option<Sealed>,
}

/// Describes what the query builds.
#[derive(JsonSchema)]
#[expect(dead_code, reason = "only its schema is used")]
#[schemars(rename = "PersonsWay")]
struct Way {
    /// `user` is an agent user, `invitation` a personal grant without one, and `link` an admission.
    kind: String,
    /// The grant's or the admission's. Null for `user`.
    id: Option<i64>,
    /// The link's, for an admission.
    label: Option<String>,
    expires_at: Option<Timestamp>,
}

type RowType = (
    BigInt,
    Nullable<sql_types::Uuid>,
    Nullable<Text>,
    Nullable<Text>,
    Text,
    Jsonb,
    Timestamptz,
    Nullable<Timestamptz>,
    BigInt,
    BigInt,
    Nullable<Binary>,
);

pub async fn list(
    conn: &Conn,
    actor: &Actor,
    filter: Filter<'_>,
    (limit, cursor): (usize, Option<PeopleCursor>),
) -> Result<(OwnedGenie, Vec<Person>, Option<PeopleCursor>)> {
    // A filter may pass over everyone.
    deadline::allow_for_rows(UNCOUNTED_ROWS);
    let mut below = cursor.map_or([i64::MAX; 3], |cursor| cursor.0);
    let page =
        |kind: Kind, below| newest(conn, candidates::select(kind, actor, filter, below), limit + 1);
    let (genie, users, invited, admitted) = try_join!(
        ownership::read(conn, actor, Target::Genie(filter.genie)),
        page(KINDS[0], below[0]),
        page(KINDS[1], below[1]),
        page(KINDS[2], below[2]),
    )?;

    let mut pages = [users, invited, admitted].map(|page| page.into_iter().peekable());
    let mut people = Vec::new();
    while people.len() < limit {
        let heads = pages.iter_mut().zip(&mut below);
        let heads = heads.filter_map(|(page, below)| Some((page.peek()?.created_at, page, below)));
        let Some((_, page, below)) = heads.max_by_key(|(created_at, ..)| *created_at) else {
            break;
        };
        people.extend(page.next().inspect(|person| *below = person.id));
    }
    for (page, below) in pages.iter_mut().zip(&mut below) {
        *below = if page.peek().is_some() { *below } else { NO_MORE };
    }
    let has_more = below != [NO_MORE; 3];
    Ok((genie, people, has_more.then_some(PeopleCursor(below))))
}

async fn newest(conn: &Conn, candidates: Part<'_>, count: usize) -> Result<Vec<Person>> {
    let text = include_str!("details.sql")
        .replace("{person}", PERSON)
        .replace("{ways}", &WAYS)
        .replace("{best_first}", BEST_FIRST);
    let query = compose(text, [candidates, value(i64::try_from(count).unwrap_or(i64::MAX))]);
    conn.rows(query.returning::<RowType>()).await
}
