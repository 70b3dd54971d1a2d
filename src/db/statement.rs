//! A query as text and values, ready to send.
//!
//! Every query goes to Postgres in this form, which is prepared once for each connection. Diesel
//! would prepare its updates and raw SQL again on every call, at a round trip each. The text is
//! what identifies a statement, so it must never contain a value: bind those.

use std::borrow::Cow;
use std::marker::PhantomData;

use diesel::pg::{Pg, PgMetadataLookup, PgQueryBuilder, PgTypeMetadata};
use diesel::query_builder::bind_collector::RawBytesBindCollector;
use diesel::query_builder::{AstPass, CollectedQuery, Query, QueryBuilder, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::{self, HasSqlType};
use diesel::{QueryResult, Selectable};

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Sealed;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

pub type Rendered = CollectedQuery<RawBytesBindCollector<Pg>>;

pub fn render(query: &dyn QueryFragment<Pg>) -> QueryResult<Rendered> {
    let (mut text, mut values) = (PgQueryBuilder::new(), RawBytesBindCollector::new());
    query.to_sql(&mut text, &Pg)?;
    query.collect_binds(&mut values, &mut NoCustomTypes, &Pg)?;
    Ok(CollectedQuery::new(text.finish(), true, values))
}

struct NoCustomTypes;

impl PgMetadataLookup for NoCustomTypes {
    fn lookup_type(&mut self, name: &str, schema: Option<&str>) -> PgTypeMetadata {
        PgTypeMetadata::from_result(Err(diesel::pg::FailedToLookupTypeError::new(
            diesel::pg::PgMetadataCacheKey::new(
                schema.map(|schema| schema.to_owned().into()),
                name.to_owned().into(),
            ),
        )))
    }
}

/// A typed query or a value, as a piece of a larger statement.
pub type Part<'a> = Box<dyn QueryFragment<Pg> + 'a>;

/// SQL that Diesel's query language can't say. `Row` is the SQL type of its rows.
pub struct Statement<'a, Row = ()> {
    text: Cow<'a, str>,
    /// What stands in the place of each `{}`.
    parts: Vec<Part<'a>>,
    /// The values of `$1`, `$2`, …
    binds: Vec<Part<'a>>,
    row: PhantomData<Row>,
}

/// Raw SQL, whose values are given with `bind`.
pub fn sql<'a>(text: impl Into<Cow<'a, str>>) -> Statement<'a> {
    compose(text, [])
}

/// Raw SQL around typed queries and values, which take the places of its `{}` in order.
pub fn compose<'a, const COUNT: usize>(
    text: impl Into<Cow<'a, str>>,
    parts: [Part<'a>; COUNT],
) -> Statement<'a> {
    Statement { text: text.into(), parts: parts.into(), binds: Vec::new(), row: PhantomData }
}

pub fn value<'a, T: Bindable + 'a>(value: T) -> Part<'a> {
    Box::new(Bind { value, has_placeholder: true })
}

/// One field of every item, as an array for `unnest`.
pub fn column<'a, Item, T>(items: &'a [Item], field: impl FnMut(&'a Item) -> T) -> Vec<T> {
    items.iter().map(field).collect()
}

/// The SQL type of `columns::<Row>()`.
pub type Columns<Row> = diesel::dsl::SqlTypeOf<diesel::dsl::AsSelect<Row, Pg>>;

/// The qualified columns that `Row` is read from, so that raw SQL can't leave one out.
pub fn columns<'a, Row>() -> Part<'a>
where
    Row: Selectable<Pg, SelectExpression: QueryFragment<Pg> + 'a>,
{
    Box::new(Row::construct_selection())
}

impl<'a> Statement<'a> {
    /// Gives the next of `$1`, `$2`, … its value. Not for a statement whose parts have values.
    pub fn bind<T: Bindable + 'a>(mut self, value: T) -> Self {
        self.binds.push(Box::new(Bind { value, has_placeholder: false }));
        self
    }

    pub fn returning<Row>(self) -> Statement<'a, Row> {
        Statement { text: self.text, parts: self.parts, binds: self.binds, row: PhantomData }
    }
}

impl<Row> QueryFragment<Pg> for Statement<'_, Row> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        let mut parts = self.parts.iter();
        for text in self.text.splitn(self.parts.len() + 1, "{}") {
            out.push_sql(text);
            parts.next().map_or(Ok(()), |part| part.walk_ast(out.reborrow()))?;
        }
        self.binds.iter().try_for_each(|bind| bind.walk_ast(out.reborrow()))
    }
}

impl<Row> Query for Statement<'_, Row> {
    type SqlType = Row;
}

struct Bind<T> {
    value: T,
    has_placeholder: bool,
}

impl<T: Bindable> QueryFragment<Pg> for Bind<T> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.value.push(out, self.has_placeholder)
    }
}

pub trait Bindable {
    fn push<'b>(&'b self, out: AstPass<'_, 'b, Pg>, has_placeholder: bool) -> QueryResult<()>;
}

impl<T: Param + ToSql<T::Sql, Pg>> Bindable for T
where
    Pg: HasSqlType<T::Sql>,
{
    fn push<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>, has_placeholder: bool) -> QueryResult<()> {
        if has_placeholder {
            out.push_bind_param::<T::Sql, T>(self)
        } else {
            out.push_bind_param_value_only::<T::Sql, T>(self)
        }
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
