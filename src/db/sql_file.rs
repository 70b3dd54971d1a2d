//! Runs an SQL statement that is kept in a `.sql` file, binding values to its `$1`, `$2`, ….
//!
//! A test prepares every such file. The statement's columns fill, in order, a struct that derives
//! `SqlRow!`. Where several tables are in scope, qualify each column, so that a column added by a
//! later migration can't make the statement ambiguous. An `OFFSET 0` in a subquery stops Postgres
//! from merging the subquery into a join, so that it stays an index lookup by its own key.

use diesel::QueryResult;
use diesel::pg::Pg;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::{self, Array, Binary, HasSqlType, Nullable, Record, Text, Uuid};

use super::nested::Nested;
use crate::domain::budget::{Allowance, Period, Unit};
use crate::domain::{
    domains::Domains, email::Email, ids::GenieId, keyring::Sealed, names::Role, secret::Digest,
    time::Timestamp,
};

/// A raw SQL statement with its bind values. Unlike Diesel's `sql_query`, it reads the columns of
/// its result by position, each as the usual SQL type of the Rust field that receives it.
pub struct Sql<'a> {
    text: &'static str,
    values: Vec<Box<dyn QueryFragment<Pg> + 'a>>,
}

/// Collects one field of every item, to be bound as an array that the SQL passes to `unnest`.
pub fn column<'a, Item, T>(items: &'a [Item], field: impl FnMut(&'a Item) -> T) -> Vec<T> {
    items.iter().map(field).collect()
}

impl<'a> Sql<'a> {
    pub fn new(text: &'static str) -> Self {
        Self { text, values: Vec::new() }
    }

    pub fn bind<T: HasUsualType + ToSql<T::Sql, Pg> + 'a>(mut self, value: T) -> Self
    where
        Pg: HasSqlType<T::Sql>,
    {
        self.values.push(Box::new(Bound(value)));
        self
    }
}

impl QueryFragment<Pg> for Sql<'_> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_sql(self.text);
        self.values.iter().try_for_each(|value| value.walk_ast(out.reborrow()))
    }
}

struct Bound<T>(T);

impl<T: HasUsualType + ToSql<T::Sql, Pg>> QueryFragment<Pg> for Bound<T>
where
    Pg: HasSqlType<T::Sql>,
{
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_bind_param_value_only::<T::Sql, T>(&self.0)
    }
}

/// A Rust type with one obvious SQL type, so that a raw query can bind or return it unannotated.
pub trait HasUsualType {
    type Sql: 'static;
}

macro_rules! usual_types {
    ($([$($param:ident),*] $rust:ty => $sql:ty,)*) => {
        $(impl<$($param: HasUsualType),*> HasUsualType for $rust { type Sql = $sql; })*
    };
}

usual_types! {
    [] bool => sql_types::Bool, [] i32 => sql_types::Integer, [] i64 => sql_types::BigInt,
    [] str => Text, [] String => Text, [] Email => Text, [] Role => Text,
    [] uuid::Uuid => Uuid, [] GenieId => Uuid, [] Digest => Binary, [] Sealed => Binary,
    [] Unit => Text, [] Period => Text, [] Allowance => sql_types::Jsonb, [] time::Date => sql_types::Date,
    [] Timestamp => sql_types::Timestamptz, [] Domains => Array<Nullable<Text>>,
    [T] Option<T> => Nullable<T::Sql>, [T] [T] => Array<T::Sql>, [T] Vec<T> => Array<T::Sql>,
    [T] Nested<T> => Record<T::Sql>, [A, B] (A, B) => (A::Sql, B::Sql),
    [A, B, C] (A, B, C) => (A::Sql, B::Sql, C::Sql),
}

impl<T: HasUsualType + ?Sized> HasUsualType for &T {
    type Sql = T::Sql;
}

/// Lets a raw SQL statement return a struct, whose fields are read from its columns in order.
macro_rules! SqlRow {
    ($(#[$_meta:meta])* $_vis:vis struct $name:ident {
        $($(#[$_field_meta:meta])* $_field_vis:vis $_field:ident: $type:ty,)*
    }) => {
        impl $crate::db::HasUsualType for $name {
            type Sql = ($(<$type as $crate::db::HasUsualType>::Sql,)*);
        }
    };
}

pub(crate) use SqlRow;
