//! Reports to a Genie's owner how much its visitors have used, in units such as messages or tokens.

use diesel::sql_types::Date;
use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;
use crate::domain::budget::{Month, Unit};
use crate::domain::error::Error;
use crate::domain::paging::KeyCursor;
use crate::rules::visitors::{Person, Visitor};

/// A Genie's usage report lists at most this many of its busiest visitors, and as many share links.
const TOP: i64 = 20;

#[derive(Serialize, JsonSchema)]
pub struct Usage {
    /// The Genie's usage (such as messages or tokens) on each day, newest first, starting today.
    days: Vec<UsageDay>,
    /// The 20 visitors who spent most in those days or, if paged, every visitor of `month`.
    visitors: Vec<HeavyVisitor>,
    /// The Genie's 20 share links that have let in the most visitors since they were made.
    links: Vec<BusyLink>,
    /// The unit of every amount in this report.
    unit: Unit,
    /// The UTC calendar month that was asked for, or else the current one.
    month: Month,
    /// What all visitors together have spent in `month`.
    month_spent: i64,
    /// The `cursor` for the next page of `visitors`, or null on the last. Absent if not paged.
    #[serde(rename = "nextCursor", skip_serializing_if = "Option::is_none")]
    next_cursor: Option<Option<KeyCursor>>,
}

/// What a usage report is to cover. `unit` defaults to the Genie's unit, and `month` to the current
/// month.
pub struct Report<'a> {
    pub genie: GenieId,
    pub days: i32,
    pub unit: Option<Unit>,
    pub month: Option<Month>,
    /// The size and the cursor of a page of the month's visitors, if those are wanted.
    pub page: Option<(i32, Option<&'a KeyCursor>)>,
}

#[derive(Serialize, JsonSchema, Queryable)]
struct BusyLink {
    id: i64,
    label: String,
    use_count: i32,
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
struct UsageDay {
    /// The date in UTC, such as 2030-01-31.
    day: String,
    admissions: i64,
    spent: i64,
    /// How many visitors used the Genie that day, not counting a public Genie's anonymous users.
    visitors: i64,
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
struct HeavyVisitor {
    #[serde(skip)]
    key: String,
    /// The visitor's id, as the `spend` API action returns it and as this service's reverse proxy
    /// sends it to the app that it protects.
    visitor: String,
    user_id: Option<Uuid>,
    email: Option<Email>,
    /// The id of the record made when a share link let this visitor in. It is set only if the
    /// visitor has no known account or email address.
    admission_id: Option<i64>,
    spent: i64,
    last_seen_at: Option<Timestamp>,
}

pub async fn of(conn: &Conn, actor: &Actor, report: Report<'_>) -> Result<Usage> {
    let Report { genie, days, unit, page, .. } = report;
    let month = report.month.map(|Month(first)| first);
    let statement = |text| Sql::new(text).bind(genie).bind(actor.manager()).bind(unit);
    let visitors = match page {
        None => statement(include_str!("sql/heaviest_visitors.sql")).bind(days).bind(TOP),
        Some((size, cursor)) => statement(include_str!("sql/month_visitors.sql"))
            .bind(month)
            .bind(cursor.map_or("", |KeyCursor(key)| key))
            .bind(i64::from(size) + 1),
    };
    // Only the first page includes the daily usage and the busiest share links, because finding
    // those links reads all of the Genie's links.
    let is_first_page = page.is_none_or(|(_, cursor)| cursor.is_none());
    let (days, links) = if is_first_page { (days, TOP) } else { (0, 0) };
    let busiest = grants::table
        .filter(
            grants::agent_id.eq(genie).and(is_personal(grants::email, grants::user_id).eq(false)),
        )
        .filter(grants::use_count.gt(0).and(is_managed(actor, Target::Genie(genie))))
        .order((grants::use_count.desc(), grants::id))
        .select((grants::id, grants::label, grants::use_count));
    let first = coalesce::<Nullable<Date>, _, _>(month, first_of_month(utc_today()).nullable())
        .assume_not_null();
    let its_unit =
        coalesce::<Nullable<Text>, _, _>(unit, agents::unit.nullable()).assume_not_null();
    let in_month = agents::table.find(genie).filter(manages(actor.manager(), agents::owner_id));
    let (_, in_month, days, mut visitors, links): (_, _, _, Vec<HeavyVisitor>, _) = try_join!(
        ownership::read(conn, actor, Target::Genie(genie)),
        conn.optional(in_month.select((its_unit, first, month_total(agents::id, its_unit, first)))),
        conn.rows(statement(include_str!("sql/usage_by_day.sql")).bind(days)),
        conn.rows(visitors),
        conn.rows(busiest.limit(links)),
    )?;
    let (unit, month, month_spent) = in_month.ok_or_else(Error::no_genie)?;
    let next_cursor = page.map(|(size, _)| {
        let has_more = visitors.len() > size as usize;
        visitors.truncate(size as usize);
        visitors.last().filter(|_| has_more).map(|last| KeyCursor(last.key.clone()))
    });
    visitors.retain(|visitor| visitor.spent > 0);
    // A user's visitor id is recomputed, as older rows may hold one made from their email address.
    for HeavyVisitor { visitor, user_id, .. } in &mut visitors {
        let person = Person { profile: *user_id, ..Person::default() };
        *visitor = Visitor::of(genie, person).map_or(visitor.clone(), |profile| profile.id);
    }
    Ok(Usage { days, visitors, links, unit, month: Month(month), month_spent, next_cursor })
}
