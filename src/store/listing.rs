//! Pages of rows, newest first.

use std::cmp::Reverse;

use diesel::BoxableExpression;
use diesel::query_builder::{Query, QueryFragment};
use diesel::sql_types::Bool;

use super::ownership::{self, OwnedGenie, Target};
use super::prelude::*;
use crate::db::Yields;
use crate::db::deadline::{self, UNCOUNTED_ROWS};
use crate::domain::caller::Actor;
use crate::domain::paging::{More, Paging};

/// A page of a Genie's rows that somebody asks for.
#[derive(Clone, Copy)]
pub struct Listing<'a> {
    pub conn: &'a Conn,
    pub actor: &'a Actor,
    pub paging: Paging,
}

pub struct Page<Row> {
    pub genie: OwnedGenie,
    pub rows: Vec<Row>,
    pub more: More,
}

impl<Row> Page<Row> {
    /// From rows with their positions, in any order.
    pub(super) fn of(genie: OwnedGenie, paging: Paging, mut rows: Vec<(i64, Row)>) -> Self {
        rows.sort_unstable_by_key(|(position, _)| Reverse(*position));
        let (rows, more) = paging.page(rows);
        Self { genie, rows, more }
    }
}

impl Listing<'_> {
    /// `rows` selects each row's position and then the row. For anyone but the owner, it reads none.
    pub(super) async fn load<Row, Q>(self, parent: Target, rows: Q) -> Result<Page<Row>>
    where
        Q: Query + QueryFragment<Pg>,
        for<'q> Statement<'q, Q::SqlType>: Yields<(i64, Row)>,
    {
        let Self { conn, actor, paging } = self;
        let page = page_where(conn, paging, rows, ownership::condition(actor, parent));
        let (genie, (rows, more)) = try_join!(ownership::read(conn, actor, parent), page)?;
        Ok(Page { genie, rows, more })
    }
}

/// Whether `words`, which is SQL, holds the text in any case. No index helps, so time is allowed for
/// passing over many rows.
pub(super) fn mentions<'a, Table>(
    words: &str,
    search: &'a str,
) -> Box<dyn BoxableExpression<Table, Pg, SqlType = Bool> + 'a> {
    deadline::allow_for_rows(UNCOUNTED_ROWS);
    let start =
        diesel::dsl::sql::<Bool>(&format!(r#"strpos(lower({words} COLLATE "default"), lower("#));
    Box::new(start.bind::<sql_types::Text, _>(search).sql(")) > 0"))
}

/// For rows that belong to no Genie.
pub(super) async fn page<Row, Q>(conn: &Conn, paging: Paging, rows: Q) -> Result<(Vec<Row>, More)>
where
    Q: Query + QueryFragment<Pg>,
    for<'q> Statement<'q, Q::SqlType>: Yields<(i64, Row)>,
{
    page_where(conn, paging, rows, Box::new(sql("true"))).await
}

async fn page_where<Row, Q>(
    conn: &Conn,
    paging: Paging,
    rows: Q,
    condition: Part<'_>,
) -> Result<(Vec<Row>, More)>
where
    Q: Query + QueryFragment<Pg>,
    for<'q> Statement<'q, Q::SqlType>: Yields<(i64, Row)>,
{
    let page = compose(
        "SELECT * FROM ({}) AS listed (position) WHERE {} AND listed.position < {}
         ORDER BY listed.position DESC LIMIT {}",
        [Box::new(rows), condition, value(paging.before()), value(paging.fetch())],
    );
    Ok(paging.page(conn.rows(page.returning::<Q::SqlType>()).await?))
}
