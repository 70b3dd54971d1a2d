//! One Postgres connection, on which queries are pipelined.
//!
//! A query is sent when its future is first polled. Queries joined with `try_join!` therefore run
//! in the order written, in one round trip, and a `SELECT` sent after a lock runs under that lock.

use std::pin::pin;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Waker};

use diesel::deserialize::FromSqlRow;
use diesel::pg::{PgMetadataLookup, PgQueryBuilder, PgTypeMetadata};
use diesel::query_builder::bind_collector::RawBytesBindCollector;
use diesel::query_builder::{CollectedQuery, Query, QueryBuilder, QueryFragment};
use diesel::query_dsl::CompatibleType;
use diesel::result::Error::{DeserializationError, NotFound};
use diesel_async::{AsyncConnectionCore, AsyncPgConnection, SimpleAsyncConnection};
use futures_util::future::{BoxFuture, poll_fn, try_join_all, try_maybe_done};
use futures_util::{FutureExt, TryStreamExt, poll};
use tokio::task::coop::unconstrained;
use tokio_postgres::CancelToken;

use super::prelude::*;
use super::{HasUsualType, deadline};
use crate::domain::error::Result;

pub struct Conn {
    pg: AsyncPgConnection,
    pub(super) socket: Socket,
    in_transaction: AtomicBool,
}

/// The future that does a Postgres connection's socket I/O. The task that borrows the connection
/// polls this future. A separate I/O task would have to be woken for each query, and would write
/// each query to the socket by itself instead of several together.
pub(super) struct Socket(Mutex<Option<BoxFuture<'static, ()>>>);

impl Socket {
    pub fn new(connection: impl Future + Send + 'static) -> Self {
        Self(Mutex::new(Some(connection.map(drop).boxed())))
    }

    /// Runs `work` while polling the socket, without which no query would be sent or answered.
    pub async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        let both = poll_fn(|cx| {
            self.poll_is_open(cx);
            let outcome = work.as_mut().poll(cx);
            self.poll_is_open(cx);
            outcome
        });
        both.await
    }

    pub fn is_closed(&self) -> bool {
        !self.poll_is_open(&mut Context::from_waker(Waker::noop()))
    }

    fn poll_is_open(&self, cx: &mut Context) -> bool {
        let Ok(mut connection) = self.0.lock() else { return false };
        connection.take_if(|connection| connection.poll_unpin(cx).is_ready());
        connection.is_some()
    }
}

/// Polls the socket one last time, through `is_closed`, to send Postgres the message that ends the
/// session. Without that message, Postgres would log the connection as lost.
impl Drop for Socket {
    fn drop(&mut self) {
        self.is_closed();
    }
}

type RawRow = <AsyncPgConnection as AsyncConnectionCore>::Row<'static, 'static>;

/// A query whose result can be read as values of `Row`: a Diesel query, or a raw SQL statement.
pub trait Yields<Row>: QueryFragment<Pg> {
    fn read(row: &RawRow) -> diesel::deserialize::Result<Row>;
}

impl<Q, Row> Yields<Row> for Q
where
    Q: Query<SqlType: CompatibleType<Row, Pg>> + QueryFragment<Pg>,
    Row: FromSqlRow<<Q::SqlType as CompatibleType<Row, Pg>>::SqlType, Pg>,
{
    fn read(row: &RawRow) -> diesel::deserialize::Result<Row> {
        Row::build_from_row(row)
    }
}

impl<Row: HasUsualType + FromSqlRow<Row::Sql, Pg>> Yields<Row> for Sql<'_> {
    fn read(row: &RawRow) -> diesel::deserialize::Result<Row> {
        Row::build_from_row(row)
    }
}

/// SQL statements whose results nobody needs, saved up to be sent to Postgres in one round trip.
#[derive(Default)]
pub struct Writes(Vec<Rendered>);

impl Writes {
    pub fn push(&mut self, statement: impl QueryFragment<Pg>) -> Result<()> {
        self.0.push(render(&statement)?);
        Ok(())
    }
}

impl Conn {
    pub(super) fn new(pg: AsyncPgConnection, socket: Socket) -> Self {
        Self { pg, socket, in_transaction: AtomicBool::new(false) }
    }

    pub async fn rows<Row, Q: Yields<Row>>(&self, query: Q) -> Result<Vec<Row>> {
        let (query, mut rows) = (render(&query)?, Vec::new());
        self.receive(query, &mut |row| Q::read(row).map(|row| rows.push(row))).await?;
        Ok(rows)
    }

    pub async fn optional<Row>(&self, query: impl Yields<Row>) -> Result<Option<Row>> {
        Ok(self.rows(query).await?.pop())
    }

    pub async fn one<Row>(&self, query: impl Yields<Row>) -> Result<Row> {
        Ok(self.optional(query).await?.ok_or(NotFound)?)
    }

    pub async fn execute(&self, statement: impl QueryFragment<Pg>) -> Result<usize> {
        self.send(render(&statement)?).await
    }

    /// Runs statements in order in one round trip, and returns how many rows they changed in all.
    pub async fn execute_all(&self, Writes(statements): Writes) -> Result<usize> {
        let sending = statements.into_iter().map(|statement| Box::pin(self.send(statement)));
        let mut sending: Vec<_> = sending.map(try_maybe_done).collect();
        // Each statement is polled once here, as `try_join_all` may not start them in order.
        for statement in &mut sending {
            if let std::task::Poll::Ready(outcome) = poll!(statement) {
                outcome?;
            }
        }
        try_join_all(&mut sending).await?;
        Ok(sending.iter_mut().filter_map(|sent| std::pin::Pin::new(sent).take_output()).sum())
    }

    /// Begins a transaction, which the connection pool rolls back unless the caller commits it.
    pub async fn begin(&self) -> Result<()> {
        self.in_transaction.store(true, Relaxed);
        self.execute(Sql::new("BEGIN")).await.map(drop)
    }

    /// Sends `writes` and `COMMIT` in one round trip. If a statement fails, nothing is committed.
    pub async fn commit(&self, mut writes: Writes) -> Result<()> {
        writes.push(Sql::new("COMMIT"))?;
        self.execute_all(writes).await?;
        self.in_transaction.store(false, Relaxed);
        Ok(())
    }

    pub async fn roll_back(&self) -> Result<()> {
        if self.in_transaction.load(Relaxed) {
            self.execute(Sql::new("ROLLBACK")).await?;
            self.in_transaction.store(false, Relaxed);
        }
        Ok(())
    }

    pub(super) fn cancel_token(&self) -> CancelToken {
        self.pg.cancel_token()
    }

    /// Waits for all sent statements to end, and returns whether Postgres is still connected.
    pub(super) async fn answers(&mut self) -> bool {
        self.socket.drive(self.pg.batch_execute("ROLLBACK")).await.is_ok()
            || !self.socket.is_closed()
    }

    // Sending is `unconstrained`, or Tokio could pause one query and let a later one overtake it.
    async fn send(&self, statement: Rendered) -> Result<usize> {
        let rows = unconstrained((&self.pg).execute_returning_count(statement)).await?;
        // The API call's deadline is extended in proportion to the rows just changed, because the
        // call's later SQL statements may have to change as many rows again.
        deadline::allow_for_writes(rows);
        Ok(rows)
    }

    async fn receive(
        &self,
        query: Rendered,
        read: &mut dyn FnMut(&RawRow) -> diesel::deserialize::Result<()>,
    ) -> Result<()> {
        let mut rows = unconstrained(AsyncConnectionCore::load(&mut &self.pg, query)).await?;
        while let Some(row) = rows.try_next().await? {
            read(&row).map_err(DeserializationError)?;
        }
        Ok(())
    }
}

type Rendered = CollectedQuery<RawBytesBindCollector<Pg>>;

/// Renders a query as SQL text and bind values, so that each connection prepares it only once.
/// Diesel would prepare an UPDATE on every call, which costs a round trip and breaks a pipeline.
fn render(query: &dyn QueryFragment<Pg>) -> Result<Rendered> {
    let (mut text, mut values) = (PgQueryBuilder::new(), RawBytesBindCollector::new());
    query.to_sql(&mut text, &Pg)?;
    query.collect_binds(&mut values, &mut NoCustomTypes, &Pg)?;
    Ok(CollectedQuery::new(text.finish(), true, values))
}

struct NoCustomTypes;

impl PgMetadataLookup for NoCustomTypes {
    fn lookup_type(&mut self, name: &str, _: Option<&str>) -> PgTypeMetadata {
        let name = diesel::pg::PgMetadataCacheKey::new(None, name.to_owned().into());
        PgTypeMetadata::from_result(Err(diesel::pg::FailedToLookupTypeError::new(name)))
    }
}
