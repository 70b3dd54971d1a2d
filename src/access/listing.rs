//! Lists what belongs to a Genie, with the ownership check in the same statement.

use diesel::deserialize;
use diesel::pg::Pg;
use diesel::row::NamedRow;
use diesel::sql_types::{self, BigInt, Nullable};
use futures_util::TryStreamExt;
use uuid::Uuid;

use super::Context;
use super::ownership::{Thing, not_yours};
use crate::db::prelude::*;
use crate::db::{Statement, deadline};
use crate::domain::error::Result;
use crate::domain::paging::{More, Window};

pub struct Listing<'a> {
    context: &'a Context<'a>,
    parent: Thing,
    window: Window,
    statement: Statement<'a>,
}

impl<'a> Listing<'a> {
    /// `rows` selects the children of `$1`, each with its number as `position`. It may read the
    /// Genie's own columns from `genie`.
    pub fn of(context: &'a Context<'a>, parent: Thing, window: Window, rows: &str) -> Result<Self> {
        let actor = context.caller.actor()?;
        let text = |genie_id: &str| {
            format!(
                "SELECT genie.owner_id AS managed_by, page.*
                 FROM agents AS genie
                 LEFT JOIN LATERAL (SELECT * FROM ({rows}) AS listed
                                    WHERE (genie.owner_id = $2 OR $3) AND position < $4
                                    ORDER BY position DESC LIMIT $5) AS page ON true
                 WHERE genie.id = {genie_id}"
            )
        };
        let statement = parent.in_statement(text).bind(actor.id).bind(actor.manages_every_genie());
        Ok(Self {
            context,
            parent,
            window,
            statement: statement.bind(window.before()).bind(window.fetch()),
        })
    }

    pub async fn load<Row>(self) -> Result<(Vec<Row>, More)>
    where
        Row: deserialize::QueryableByName<Pg> + Send + 'static,
    {
        let Self { context, parent, window, statement } = self;
        let load = async |conn: &mut Conn| {
            let rows = statement.load_stream(conn).await?;
            Ok(rows.inspect_ok(|_| deadline::allow_for_rows(1)).try_collect().await?)
        };
        let found: Vec<Found<Row>> = context.services.db.with(load).await?;
        let owner_id = found.first().ok_or_else(|| parent.missing())?.owner_id;
        if !context.caller.actor()?.manages(owner_id) {
            return Err(not_yours());
        }
        Ok(window.page(found.into_iter().filter_map(|found| found.row)))
    }
}

/// A Genie with nothing to list still yields one of these, without a row.
struct Found<Row> {
    owner_id: Uuid,
    row: Option<(i64, Row)>,
}

impl<Row: deserialize::QueryableByName<Pg>> deserialize::QueryableByName<Pg> for Found<Row> {
    fn build<'a>(columns: &impl NamedRow<'a, Pg>) -> deserialize::Result<Self> {
        let position = NamedRow::get::<Nullable<BigInt>, Option<i64>>(columns, "position")?;
        Ok(Self {
            owner_id: NamedRow::get::<sql_types::Uuid, _>(columns, "managed_by")?,
            row: position
                .map(|position| Row::build(columns).map(|row| (position, row)))
                .transpose()?,
        })
    }
}
