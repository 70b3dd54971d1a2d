//! One connection, on which queries are pipelined.
//!
//! A query is sent when its future is first polled. Queries joined with `try_join!` therefore run
//! in the order written and share one round trip, and each sees what those before it waited for.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use diesel::deserialize::FromSqlRow;
use diesel::query_builder::{AsQuery, Query, QueryFragment};
use diesel::query_dsl::CompatibleType;
use diesel::result::Error::{DeserializationError, NotFound};
use diesel::sql_types::BigInt;
use diesel_async::{AsyncConnectionCore, AsyncPgConnection, SimpleAsyncConnection};
use futures_util::future::{try_join_all, try_maybe_done};
use futures_util::{FutureExt, StreamExt, TryStreamExt, poll};
use tokio::task::coop::unconstrained;
use tokio_postgres::CancelToken;

use super::deadline;
use super::prelude::*;
use super::statement::{Rendered, render};
use crate::domain::error::Result;

pub struct Conn {
    pg: AsyncPgConnection,
    in_transaction: AtomicBool,
}

pub(super) type RawRow = <AsyncPgConnection as AsyncConnectionCore>::Row<'static, 'static>;

/// A query whose rows are read as `Row`.
pub trait Yields<Row>: AsQuery<Query: QueryFragment<Pg>> {
    fn read<'a>(row: &impl diesel::row::Row<'a, Pg>) -> diesel::deserialize::Result<Row>;
}

impl<Q, Row> Yields<Row> for Q
where
    Q: AsQuery<Query: QueryFragment<Pg>, SqlType: CompatibleType<Row, Pg>>,
    Row: FromSqlRow<<Q::SqlType as CompatibleType<Row, Pg>>::SqlType, Pg>,
{
    fn read<'a>(row: &impl diesel::row::Row<'a, Pg>) -> diesel::deserialize::Result<Row> {
        Row::build_from_row(row)
    }
}

/// Statements whose results nobody needs, saved up to be sent with the commit.
#[derive(Default)]
pub struct Writes {
    counts: Vec<Rendered>,
    statements: Vec<Rendered>,
}

impl Writes {
    pub fn push(&mut self, statement: impl QueryFragment<Pg>) -> Result<()> {
        self.statements.push(render(&statement)?);
        Ok(())
    }

    /// For a statement that may change very many rows: `count` says how many, to extend the deadline.
    pub fn allow_for(
        &mut self,
        count: impl Query<SqlType = BigInt> + QueryFragment<Pg>,
    ) -> Result<()> {
        self.counts.push(render(&count)?);
        Ok(())
    }
}

impl Conn {
    pub(super) fn new(pg: AsyncPgConnection) -> Self {
        Self { pg, in_transaction: AtomicBool::new(false) }
    }

    pub async fn rows<Row, Q: Yields<Row>>(&self, query: Q) -> Result<Vec<Row>> {
        self.load::<Row, Q>(render(&query.as_query())?).await
    }

    pub(super) async fn for_each_row(
        &self,
        query: impl QueryFragment<Pg>,
        read: impl FnMut(&RawRow) -> Result<()>,
    ) -> Result<()> {
        self.receive(render(&query)?, read).await
    }

    pub async fn optional<Row>(&self, query: impl Yields<Row>) -> Result<Option<Row>> {
        Ok(self.rows(query).await?.pop())
    }

    pub async fn one<Row>(&self, query: impl Yields<Row>) -> Result<Row> {
        Ok(self.optional(query).await?.ok_or(NotFound)?)
    }

    /// Returns how many rows it changed.
    pub async fn execute(&self, statement: impl QueryFragment<Pg>) -> Result<usize> {
        self.send(render(&statement)?).await
    }

    /// The pool rolls back a transaction that its borrower doesn't commit.
    pub async fn begin(&self) -> Result<()> {
        self.in_transaction.store(true, Relaxed);
        self.execute(sql("BEGIN")).await.map(drop)
    }

    /// Sends the writes and the commit in one round trip. If one fails, the commit rolls back.
    pub async fn commit(&self, Writes { counts, mut statements }: Writes) -> Result<()> {
        deadline::allow_for_writes(statements.len());
        statements.push(render(&sql("COMMIT"))?);
        let counts = counts.into_iter().map(|count| self.allow_for(count).boxed_local());
        let writes = statements.into_iter().map(|write| self.send(write).boxed_local());
        let mut pipeline: Vec<_> = counts.chain(writes).map(try_maybe_done).collect();
        // `try_join_all` doesn't promise to start them in order.
        for statement in &mut pipeline {
            if let std::task::Poll::Ready(outcome) = poll!(statement) {
                outcome?;
            }
        }
        try_join_all(pipeline).await?;
        self.in_transaction.store(false, Relaxed);
        Ok(())
    }

    pub async fn roll_back(&self) -> Result<()> {
        if self.in_transaction.load(Relaxed) {
            self.execute(sql("ROLLBACK")).await?;
            self.in_transaction.store(false, Relaxed);
        }
        Ok(())
    }

    pub(super) fn cancel_token(&self) -> CancelToken {
        self.pg.cancel_token()
    }

    /// Waits until all that was sent has ended, and says whether the server is still there.
    pub(super) async fn answers(&mut self) -> bool {
        self.pg.batch_execute("ROLLBACK").await.is_ok() || !self.is_closed()
    }

    pub(super) fn is_closed(&mut self) -> bool {
        // Nothing listens for notifications, so only the connection's end wakes this stream.
        std::pin::pin!(self.pg.notifications_stream()).next().now_or_never().is_some()
    }

    async fn allow_for(&self, count: Rendered) -> Result<usize> {
        let count = self.load::<i64, Statement<BigInt>>(count).await?.pop().ok_or(NotFound)?;
        deadline::allow_for_writes(usize::try_from(count).unwrap_or(0));
        Ok(0)
    }

    // Both are `unconstrained`, or Tokio could pause one query and let a later one overtake it.
    async fn send(&self, statement: Rendered) -> Result<usize> {
        Ok(unconstrained((&self.pg).execute_returning_count(statement)).await?)
    }

    async fn receive(
        &self,
        query: Rendered,
        mut read: impl FnMut(&RawRow) -> Result<()>,
    ) -> Result<()> {
        let mut rows = unconstrained(AsyncConnectionCore::load(&mut &self.pg, query)).await?;
        while let Some(row) = rows.try_next().await? {
            deadline::allow_for_rows(1);
            read(&row)?;
        }
        Ok(())
    }

    async fn load<Row, Q: Yields<Row>>(&self, query: Rendered) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let read = |row: &RawRow| {
            rows.push(Q::read(row).map_err(DeserializationError)?);
            Ok(())
        };
        self.receive(query, read).await?;
        Ok(rows)
    }
}
