//! Lists and counts everyone with access to a Genie, once each. See the SQL function `people`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::prelude::*;
use super::{search, tallies};
use crate::domain::budget::Allowance;
use crate::domain::paging::Cursor;
use crate::rules::budgets::{Budget, Limits};

/// How a person can have access to a Genie: added as a user, invited by email, or by a share link.
const KINDS: [&str; 3] = ["user", "invitation", "link"];
/// The pagination cursor for one of the `KINDS` that has no more rows. No row's id is below it.
const NO_MORE: i64 = 0;

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[schemars(rename = "PersonStatus")]
pub enum Status {
    Active,
    Invited,
    Lapsed,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum WayIn {
    Personal,
    Link,
}

#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub genie: GenieId,
    pub search: Option<&'a str>,
    pub status: Option<Status>,
    pub way: Option<WayIn>,
}

impl Filter<'_> {
    fn wants(&self, kind: &str) -> bool {
        self.way.is_none_or(|way| (way == WayIn::Link) == (kind == "link"))
    }

    /// Binds the Genie's id to $1, its required owner (if any) to $2, and the search regex to $3.
    fn statement<'a>(&self, text: &'static str, actor: &Actor) -> Sql<'a> {
        Sql::new(text).bind(self.genie).bind(actor.manager()).bind(self.search.map(search::pattern))
    }
}

/// This cursor holds the ids below which to list users, invitations and share link redemptions.
pub type PeopleCursor = Cursor<3>;

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct PersonWithWays {
    #[serde(skip)]
    kind: String,
    #[serde(skip)]
    id: i64,
    user_id: Option<Uuid>,
    email: Option<Email>,
    full_name: Option<String>,
    /// `invited` means that the person has no account, and hasn't used their emailed invitation.
    #[schemars(with = "Status")]
    status: String,
    /// The person's means of access to the Genie: unexpired ones first, then in the order `user`
    /// (added directly), `invitation` (invited by email), `link` (redeemed a share link).
    #[schemars(with = "Vec<PersonsWay>")]
    ways: Vec<Nested<PersonsWay>>,
    /// When the person got the means of access to the Genie that is listed first in `ways`.
    created_at: Timestamp,
    last_seen_at: Option<Timestamp>,
    /// What the person has spent today, this month, ever, and in the last 30 days.
    #[serde(skip)]
    sums: Vec<i64>,
    /// The usage allowance, if any, of each of the person's unexpired means of access to the Genie.
    /// The whole field is `None` if the Genie has no allowances.
    #[serde(skip)]
    allowances: Option<Vec<Option<Allowance>>>,
    #[serde(skip)]
    today: time::Date,
    /// The encrypted token of the invite link made for this person's email, unless it has expired.
    #[serde(skip)]
    pub token_sealed: Option<Sealed>,
    /// The latest mail that holds the person's unexpired personal link, if it wasn't delivered.
    #[schemars(with = "Option<UndeliveredMail>")]
    undelivered_mail: Option<Nested<UndeliveredMail>>,
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct UndeliveredMail {
    /// The id that the `retry-delivery` API action takes to send this mail again.
    delivery_id: i64,
    /// `pending` if the mail is still to be sent, or `failed` if sending it was given up.
    state: String,
    /// Why the last attempt to send the mail failed, or null if there has been no attempt.
    error: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Spending {
    spent_today: i64,
    /// The person's usage of the Genie (such as messages or tokens) in the last 30 days.
    spent: i64,
    /// The person's own limit with what they have used of it, or null if they have none.
    budget: Option<Budget>,
}

impl PersonWithWays {
    pub fn spending(&self, genie: &Genie) -> Spending {
        let Genie { is_public, unit, visitor_daily_limit, daily_limit, monthly_limit, .. } = *genie;
        let (counts, today) = (tallies::counts_of(&self.sums), self.today);
        let limits =
            Limits { is_public, unit, visitor_daily_limit, daily_limit, monthly_limit, today };
        let budget = limits.own_budget(self.allowances.as_deref().unwrap_or(&[None]), counts);
        let has_access = self.status != <&str>::from(Status::Lapsed);
        let spent = self.sums.last().copied().unwrap_or(0);
        Spending { spent_today: counts.day, spent, budget: budget.filter(|_| has_access) }
    }
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct PersonsWay {
    /// How a person got access to a Genie: `user` if their account was added directly, `invitation`
    /// for an email invitation not yet tied to an account, or `link` if they redeemed a share link.
    kind: String,
    /// The id of the invitation or of the share link redemption, or null if `kind` is `user`.
    id: Option<i64>,
    /// If `kind` is `link`, the label of the share link that the person redeemed.
    label: Option<String>,
    expires_at: Option<Timestamp>,
    #[serde(flatten)]
    allowance: Option<Allowance>,
}

/// Names one person by their user id, their email address, or the id of their share link use.
#[derive(Clone, Copy, Default)]
pub struct Who<'a> {
    pub user: Option<Uuid>,
    pub email: Option<&'a Email>,
    pub admission: Option<i64>,
}

/// Reads up to `most` people for each of the `KINDS` of access, taking only rows whose id is less
/// than that kind's entry in `below`. It also reads the one person whom `who` names, if any.
async fn read(
    conn: &Conn,
    actor: &Actor,
    filter: Filter<'_>,
    (most, below): (i64, [i64; 3]),
    who: Who<'_>,
) -> Result<(OwnedGenie, Vec<PersonWithWays>)> {
    let mut query = filter.statement(include_str!("sql/list_people.sql"), actor);
    query = query.bind(filter.status.map(<&str>::from));
    for (kind, below) in KINDS.into_iter().zip(below) {
        query = query.bind(if filter.wants(kind) { below } else { NO_MORE });
    }
    let query = query.bind(most).bind(who.user).bind(who.email).bind(who.admission);
    try_join!(ownership::read(conn, actor, Target::Genie(filter.genie)), conn.rows(query))
}

pub async fn find(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    who: Who<'_>,
) -> Result<(OwnedGenie, Option<PersonWithWays>)> {
    let filter = Filter { genie, search: None, status: None, way: None };
    let (genie, mut rows) = read(conn, actor, filter, (0, [NO_MORE; 3]), who).await?;
    Ok((genie, rows.pop()))
}

/// Lists a page of the people with access to a Genie, newest first, merging all kinds of access.
pub async fn list(
    conn: &Conn,
    actor: &Actor,
    filter: Filter<'_>,
    (limit, cursor): (i32, Option<PeopleCursor>),
) -> Result<(OwnedGenie, Vec<PersonWithWays>, Option<PeopleCursor>)> {
    let mut below = cursor.map_or([i64::MAX; 3], |cursor| cursor.0);
    let page = (i64::from(limit) + 1, below);
    let (genie, mut rows) = read(conn, actor, filter, page, Who::default()).await?;

    let of_kind = |kind| rows.extract_if(.., |row| row.kind == kind).collect::<Vec<_>>();
    let mut pages = KINDS.map(of_kind).map(|page| page.into_iter().peekable());
    let mut people = Vec::new();
    for _ in 0..limit {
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
    Ok((genie, people, (below != [NO_MORE; 3]).then_some(Cursor(below))))
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct PeopleTotals {
    all: i64,
    active: i64,
    invited: i64,
    lapsed: i64,
}

pub async fn count(conn: &Conn, actor: &Actor, filter: Filter<'_>) -> Result<PeopleTotals> {
    let kinds: Vec<_> = KINDS.into_iter().filter(|kind| filter.wants(kind)).collect();
    let query = filter.statement(include_str!("sql/count_people.sql"), actor).bind(kinds);
    let totals = conn.one(query);
    Ok(try_join!(ownership::read(conn, actor, Target::Genie(filter.genie)), totals)?.1)
}

#[derive(Serialize, JsonSchema)]
pub struct ExistingAccess {
    email: Email,
    /// How `email` has access to the Genie: as its `owner`, as a directly added `user`, by an
    /// `invitation` that isn't tied to an account yet, or by having redeemed a share `link`.
    kind: String,
    expires_at: Option<Timestamp>,
}

pub async fn with_access(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    emails: &[Email],
) -> Result<Vec<ExistingAccess>> {
    let each = select((unnest(emails), access_of(genie, unnest(emails))));
    let (_, found) = try_join!(
        ownership::read(conn, actor, Target::Genie(genie)),
        conn.rows::<(Email, (Option<String>, _)), _>(
            each.filter(is_managed(actor, Target::Genie(genie)))
        ),
    )?;
    let existing = |(email, (kind, expires_at)): (_, (Option<_>, _))| {
        Some(ExistingAccess { email, kind: kind?, expires_at })
    };
    Ok(found.into_iter().filter_map(existing).collect())
}
