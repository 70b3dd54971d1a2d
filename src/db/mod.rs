//! Postgres: connections, statements, migrations and the schema.

pub mod batch;
pub mod deadline;
pub mod lookup;
pub mod migrate;
pub mod schema;

mod connect;
mod connection;
mod pool;
mod statement;

pub use connect::Database;
pub use connection::{Conn, Writes, Yields};
pub use pool::{Line, Pool};
pub use statement::Bindable;

/// What a file needs to write queries.
pub mod prelude {
    pub use diesel::dsl::{AsSelect, exists};
    pub use diesel::pg::Pg;
    pub use diesel::prelude::{
        AsChangeset, BoolExpressionMethods, ExpressionMethods, Insertable, IntoSql, JoinOnDsl,
        NullableExpressionMethods, QueryDsl, Queryable, Selectable, SelectableHelper,
    };
    pub use diesel::{delete, insert_into, select, sql_types, update};
    pub use futures_util::try_join;

    pub use super::Conn;
    pub use super::schema::genie_access::{
        agent_access_grants as grants, agent_access_requests as requests, *,
    };
    pub use super::statement::{Columns, Part, Statement, column, columns, compose, sql, value};
}
