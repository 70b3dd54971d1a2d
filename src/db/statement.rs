//! SQL that Diesel's query language can't say well.
//!
//! Unlike `diesel::sql_query`, which is prepared again on every call, a `Statement` is prepared
//! once for each connection. Its text must therefore never contain a value: bind those.

use std::borrow::Cow;
use std::marker::PhantomData;

use diesel::QueryResult;
use diesel::pg::Pg;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::query_dsl::RunQueryDslSupport;
use diesel::serialize::ToSql;
use diesel::sql_types::{self, HasSqlType, Untyped};

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Sealed;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

/// Rows are read by column name, unless `returning` gives their SQL type.
pub struct Statement<'a, Row = Untyped> {
    text: Cow<'static, str>,
    binds: Vec<Box<dyn QueryFragment<Pg> + Send + 'a>>,
    row: PhantomData<Row>,
}

pub fn sql<'a>(text: impl Into<Cow<'static, str>>) -> Statement<'a> {
    Statement { text: text.into(), binds: Vec::new(), row: PhantomData }
}

/// One field of every item, as an array for `unnest`.
pub fn column<'a, Item, T>(items: &'a [Item], field: impl FnMut(&'a Item) -> T) -> Vec<T> {
    items.iter().map(field).collect()
}

impl<'a> Statement<'a> {
    /// Gives the next of `$1`, `$2`, … its value.
    pub fn bind<T>(mut self, value: T) -> Self
    where
        T: Param + ToSql<T::Sql, Pg> + Send + 'a,
        Pg: HasSqlType<T::Sql>,
    {
        self.binds.push(Box::new(Bind(value)));
        self
    }

    pub fn returning<Row>(self) -> Statement<'a, Row> {
        Statement { text: self.text, binds: self.binds, row: PhantomData }
    }
}

impl<Row> QueryFragment<Pg> for Statement<'_, Row> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_sql(&self.text);
        self.binds.iter().try_for_each(|bind| bind.walk_ast(out.reborrow()))
    }
}

impl<Row> QueryId for Statement<'_, Row> {
    type QueryId = ();
    /// Without a static id, Diesel caches by the text.
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Row> Query for Statement<'_, Row> {
    type SqlType = Row;
}

impl<Row> RunQueryDslSupport for Statement<'_, Row> {}

struct Bind<T>(T);

impl<T> QueryFragment<Pg> for Bind<T>
where
    T: Param + ToSql<T::Sql, Pg>,
    Pg: HasSqlType<T::Sql>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_bind_param_value_only::<T::Sql, T>(&self.0)
    }
}

/// A Rust type that has one obvious SQL type.
pub trait Param {
    type Sql: 'static;
}

macro_rules! params {
    ($($rust:ty => $sql:ident),* $(,)?) => {
        $(impl Param for $rust { type Sql = sql_types::$sql; })*
    };
}

params! {
    bool => Bool, i32 => Integer, i64 => BigInt, f64 => Double,
    str => Text, String => Text, Email => Text,
    uuid::Uuid => Uuid, GenieId => Uuid,
    [u8] => Binary, Digest => Binary, Sealed => Binary,
    Timestamp => Timestamptz, serde_json::Value => Jsonb,
}

impl<T: Param + ?Sized> Param for &T {
    type Sql = T::Sql;
}

impl<T: Param> Param for Option<T> {
    type Sql = sql_types::Nullable<T::Sql>;
}

impl<T: Param> Param for [T] {
    type Sql = sql_types::Array<T::Sql>;
}

impl<T: Param> Param for Vec<T> {
    type Sql = sql_types::Array<T::Sql>;
}
