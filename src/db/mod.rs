//! Postgres: connections, migrations, the schema and the private server.

pub mod batch;
pub mod deadline;
pub mod migrate;
pub mod private;
pub mod schema;
pub mod sealing_keys;

mod connect;
mod pool;
mod statement;

pub use connect::Database;
pub use pool::Pool;
pub use statement::{Statement, column, sql};

pub type Conn = diesel_async::AsyncPgConnection;

/// What a file needs to write queries in Diesel's own language.
pub mod prelude {
    pub use diesel::prelude::{
        BoolExpressionMethods, ExpressionMethods, Insertable, JoinOnDsl, NullableExpressionMethods,
        OptionalExtension, QueryDsl, Queryable, QueryableByName, Selectable, SelectableHelper,
    };
    pub use diesel_async::RunQueryDsl;

    pub use super::schema::genie_access::*;
    pub use super::{Conn, column, sql};
}
