//! Postgres: connections, migrations, and the schema as Diesel sees it.

pub mod batch;
pub mod deadline;
mod encoding;
pub mod migrate;
pub mod schema;

mod connect;
mod connection;
mod functions;
mod nested;
mod pool;
mod sql_file;
mod views;

pub use connect::{Database, verifying_client};
pub use connection::{Conn, Writes, Yields};
pub use pool::{Pool, Queue};
pub use sql_file::HasUsualType;

pub mod prelude {
    pub use diesel::dsl::{array, case_when, exists, not, now as NOW};
    pub use diesel::pg::Pg;
    pub use diesel::prelude::{
        AsChangeset, BoolExpressionMethods, ExpressionMethods, Insertable, IntoSql,
        NullableExpressionMethods, PgExpressionMethods, QueryDsl, Queryable, Selectable,
        SelectableHelper,
    };
    pub use diesel::sql_types::{self, Array, BigInt, Bool, Nullable, Text, Timestamptz};
    pub use diesel::upsert::excluded;
    pub use diesel::{BoxableExpression, delete, insert_into, select, update};
    pub use futures_util::try_join;
    pub use macro_rules_attribute::macro_rules_derive;

    pub use super::Conn;
    pub use super::functions::*;
    pub use super::nested::Nested;
    pub use super::schema::genie_access::{
        agent_access_grants as grants, agent_access_requests as requests, *,
    };
    pub(crate) use super::sql_file::SqlRow;
    pub use super::sql_file::{Sql, column};
    pub use super::views::*;
}
