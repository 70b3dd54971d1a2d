//! Loading what the rules need to know about some profiles and addresses.

use std::collections::HashMap;

use anyhow::Context;
use diesel::dsl::sql as literal;
use diesel::expression::SqlLiteral;
use diesel::query_builder::{Query, QueryFragment};
use diesel::sql_types::Text;

use super::clock;
use super::ownership::OwnedGenie;
use super::prelude::*;
use crate::db::{Bindable, Yields};
use crate::rules::roster::Roster;

/// Whom a write is about. The profiles' own addresses are included.
#[derive(Default)]
pub struct People<'a> {
    pub profiles: &'a [Profile],
    pub emails: &'a [Email],
    /// How many grants the write may make.
    pub new_grants: usize,
}

pub async fn load<'a>(tx: &Tx<'a>, genie: &OwnedGenie, people: People<'_>) -> Result<Roster<'a>> {
    Ok(load_each(tx, &[genie.id], people).await?.pop().context("a Genie has no roster")?)
}

/// The Genies must be locked. It locks the grants too, as visitors change their counts.
pub async fn load_each<'a>(
    tx: &Tx<'a>,
    genies: &[GenieId],
    people: People<'_>,
) -> Result<Vec<Roster<'a>>> {
    if genies.is_empty() {
        return Ok(Vec::new());
    }
    let users = column(people.profiles, |profile| profile.id);
    let mut emails: Vec<&Email> =
        people.profiles.iter().flat_map(|profile| &profile.email).chain(people.emails).collect();
    emails.sort_by_key(|email| email.as_str());
    emails.dedup();

    let grants_on_genie =
        || grants::table.filter(grants::agent_id.eq(each_genie())).select(Grant::as_select());
    let by_address = grants_on_genie()
        .filter(grants::email.eq(each_key::<Text>().nullable()))
        .for_no_key_update();
    let by_user = grants_on_genie()
        .filter(grants::user_id.eq(each_key::<sql_types::Uuid>().nullable()))
        .for_no_key_update();
    let agent_user = agent_users::table
        .filter(
            agent_users::agent_id
                .eq(each_genie())
                .and(agent_users::user_id.eq(each_key::<sql_types::Uuid>())),
        )
        .select(AgentUser::as_select());
    let pending = requests::table
        .filter(requests::agent_id.eq(each_genie()).and(requests::email.eq(each_key::<Text>())))
        .filter(requests::solution.is_null())
        .select(AccessRequest::as_select());
    let (by_address, by_user, agent_users, pending, drawn): (
        Vec<Grant>,
        Vec<Grant>,
        Vec<AgentUser>,
        Vec<AccessRequest>,
        _,
    ) = try_join!(
        for_each(tx.conn, genies, &emails, by_address),
        for_each(tx.conn, genies, &users, by_user),
        for_each(tx.conn, genies, &users, agent_user),
        for_each(tx.conn, genies, &emails, pending),
        clock::draw(tx.conn, people.new_grants),
    )?;

    let new = |&genie| (genie, Roster::new(genie, people.profiles, drawn.clone(), tx.keyring));
    let mut rosters: HashMap<GenieId, Roster> = genies.iter().map(new).collect();
    for grant in by_address.into_iter().chain(by_user) {
        rosters.entry(grant.agent_id).and_modify(|roster| roster.include_grant(grant));
    }
    for agent_user in agent_users {
        rosters
            .entry(agent_user.agent_id)
            .and_modify(|roster| roster.include_agent_user(agent_user));
    }
    for request in pending {
        rosters.entry(request.agent_id).and_modify(|roster| roster.include_request(request));
    }
    Ok(rosters.into_values().collect())
}

fn each_genie() -> SqlLiteral<sql_types::Uuid> {
    literal("each_genie.id")
}

fn each_key<T: diesel::expression::TypedExpressionType>() -> SqlLiteral<T> {
    literal("each_key.value")
}

/// Runs `query` for each Genie and key. `OFFSET 0` keeps each run a look-up by both; given
/// `= ANY (…)` instead, Postgres may read all of the Genie's rows.
async fn for_each<Row, Key, Q>(
    conn: &Conn,
    genies: &[GenieId],
    keys: &[Key],
    query: Q,
) -> Result<Vec<Row>>
where
    for<'k> &'k [Key]: Bindable,
    Q: Query + QueryFragment<Pg>,
    for<'q> Statement<'q, Q::SqlType>: Yields<Row>,
{
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let each = compose(
        "SELECT found.* FROM unnest({}) AS each_genie (id), unnest({}) AS each_key (value),
             LATERAL (SELECT * FROM ({}) AS selected OFFSET 0) AS found",
        [value(genies), value(keys), Box::new(query)],
    );
    conn.rows(each.returning::<Q::SqlType>()).await
}
