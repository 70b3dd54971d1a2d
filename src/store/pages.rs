//! Batched queries for the two most requested lists: a Genie's share links and its added users.

use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;
use crate::db::Yields;
use crate::db::batch::{Batched, answer_at, unanswered};
use crate::domain::error::Error;
use crate::domain::paging::Paging;

/// A row type that the SQL in `STATEMENT` lists with pagination, for several Genies in one query.
pub trait ListedRow: Sized + Send + 'static {
    const STATEMENT: &str;
}

#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub struct ListedGrant {
    pub grant: Grant,
    pub is_live: bool,
    /// If this share link was made for one email address, when that person last visited the Genie.
    pub last_seen_at: Option<Timestamp>,
}

impl ListedRow for ListedGrant {
    const STATEMENT: &str = include_str!("sql/list_grants.sql");
}

/// A user who has been given direct access to a Genie, with their profile.
#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
#[schemars(rename = "Person")]
pub struct AgentUserWithProfile {
    #[serde(flatten)]
    agent_user: AgentUser,
    profile: ProfileSummary,
    /// When the user last redeemed a share link, was charged usage, or loaded a page via our proxy.
    last_seen_at: Option<Timestamp>,
}

#[macro_rules_derive(SqlRow!)]
#[derive(Serialize, JsonSchema, Queryable)]
pub struct ProfileSummary {
    id: Uuid,
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id: Option<String>,
    full_name: Option<String>,
    email: Option<String>,
    avatar_url: Option<String>,
}

impl ListedRow for AgentUserWithProfile {
    const STATEMENT: &str = include_str!("sql/list_agent_users.sql");
}

/// A request for one page of a list, such as a Genie's users. Only the Genie's manager gets rows.
pub struct PageOf<Row> {
    genie: GenieId,
    manager: Option<Uuid>,
    paging: Paging,
    row: PhantomData<Row>,
}

impl<Row> PageOf<Row> {
    pub fn new(actor: &Actor, genie: GenieId, paging: Paging) -> Self {
        Self { genie, manager: actor.manager(), paging, row: PhantomData }
    }
}

impl<Row: ListedRow> Batched for PageOf<Row>
where
    for<'a> Sql<'a>: Yields<(i64, (i64, Row))>,
{
    type Answer = Result<Page<Row>>;

    async fn answer_all(conn: &Conn, pages: &[&Self]) -> Result<Vec<Self::Answer>> {
        let ids = column(pages, |page| page.genie);
        let genies = agents::table.filter(agents::id.eq_any(&ids));
        let genies = genies.select((agents::id, agents::owner_id, agents::url_name, agents::url));
        let query = Sql::new(Row::STATEMENT)
            .bind(&ids)
            .bind(column(pages, |page| page.manager))
            .bind(column(pages, |page| page.paging.before()))
            .bind(column(pages, |page| page.paging.fetch()));
        // Genies are read last, so that a Genie deleted meanwhile gives 404, not an empty page.
        let (rows, genies) = try_join!(
            conn.rows(query),
            conn.rows::<(GenieId, Uuid, String, Option<String>), _>(genies)
        )?;

        let mut by_page = column(pages, |_| Vec::new());
        for (position, row) in rows {
            answer_at(&mut by_page, position).ok_or_else(unanswered)?.push(row);
        }
        let answer = |(page, rows): (&&Self, Vec<_>)| {
            let genie = genies.iter().find(|genie| genie.0 == page.genie);
            let (_, owner_id, url_name, url) = genie.cloned().ok_or_else(Error::no_genie)?;
            if page.manager.is_some_and(|manager| manager != owner_id) {
                return Err(ownership::not_yours());
            }
            let (rows, more) = page.paging.page(rows);
            Ok(Page { url_name, url, rows, more })
        };
        Ok(pages.iter().zip(by_page).map(answer).collect())
    }
}
