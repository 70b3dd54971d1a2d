//! The listings that are asked for most, in a form that can be batched.

use std::marker::PhantomData;

use diesel::deserialize::FromSqlRow;
use diesel::query_dsl::CompatibleType;

use super::listing::Page;
use super::ownership::{self, Target};
use super::prelude::*;
use crate::db::lookup::{self, Lookup, Lookups};
use crate::domain::caller::Actor;
use crate::domain::paging::Paging;

/// A row that is listed by its Genie alone.
pub trait Listed: Sized + Send + 'static {
    /// The SQL type of a position and a row.
    type Columns: CompatibleType<(i64, Self), Pg>;

    /// Selects the position and then the row, which has an `agent_id`, for all Genies.
    fn rows() -> Part<'static>;
}

/// A page that somebody asks for. For anyone but the owner, it reads no row.
pub struct PageOf<Row> {
    genie: GenieId,
    only_of: Option<Uuid>,
    paging: Paging,
    row: PhantomData<Row>,
}

impl<Row> Lookup for PageOf<Row>
where
    Row: Listed,
    (i64, Row): FromSqlRow<<Row::Columns as CompatibleType<(i64, Row), Pg>>::SqlType, Pg>,
{
    type Columns = Row::Columns;
    type Row = (i64, Row);
    type Answer = Vec<(i64, Row)>;

    fn query<'a>(pages: &'a [&'a Self]) -> Statement<'a> {
        compose(
            "SELECT asked.position, page.*
             FROM unnest({}, {}, {}, {}) WITH ORDINALITY AS asked (genie, only_of, before, most, position),
             LATERAL (
                 SELECT * FROM ({}) AS listed (position)
                 WHERE listed.agent_id = asked.genie AND listed.position < asked.before AND {}
                 ORDER BY listed.position DESC LIMIT asked.most) AS page",
            [
                value(column(pages, |page| page.genie)),
                value(column(pages, |page| page.only_of)),
                value(column(pages, |page| page.paging.before())),
                value(column(pages, |page| page.paging.fetch())),
                Row::rows(),
                ownership::is_managed(sql("asked.genie"), Box::new(sql("asked.only_of"))),
            ],
        )
    }

    fn add(rows: &mut Self::Answer, row: Self::Row) {
        rows.push(row);
    }
}

impl<Row> PageOf<Row>
where
    Self: Lookup<Answer = Vec<(i64, Row)>>,
{
    pub fn new(actor: &Actor, genie: GenieId, paging: Paging) -> Self {
        Self { genie, only_of: actor.manages_only(), paging, row: PhantomData }
    }

    pub async fn in_batch(self, lookups: &Lookups, actor: &Actor) -> Result<Page<Row>> {
        let Self { genie, paging, .. } = self;
        let (found, rows) = try_join!(lookups.ask(GenieById(genie)), lookups.ask(self))?;
        let genie = ownership::check(actor, found.ok_or_else(|| Target::Genie(genie).missing())?)?;
        Ok(Page::of(genie, paging, rows))
    }

    pub async fn alone(&self, conn: &Conn, actor: &Actor) -> Result<Page<Row>> {
        let genie = ownership::read(conn, actor, Target::Genie(self.genie));
        let (genie, rows) = try_join!(genie, lookup::alone(conn, self))?;
        Ok(Page::of(genie, self.paging, rows))
    }
}

struct GenieById(GenieId);

impl Lookup for GenieById {
    type Columns = Columns<Genie>;
    type Row = Genie;
    type Answer = Option<Genie>;

    fn query<'a>(named: &'a [&'a Self]) -> Statement<'a> {
        compose(
            "SELECT named.position, found.* FROM unnest({}) WITH ORDINALITY AS named (id, position),
             LATERAL (SELECT {} FROM agents WHERE agents.id = named.id OFFSET 0) AS found",
            [value(column(named, |genie| genie.0)), columns::<Genie>()],
        )
    }

    fn add(found: &mut Option<Genie>, genie: Genie) {
        *found = Some(genie);
    }
}
