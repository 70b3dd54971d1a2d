//! Opening one connection.

use anyhow::{Context, Result};
use diesel_async::SimpleAsyncConnection;
use tokio_postgres::NoTls;

use super::Conn;

/// The rules of who gets in rely on each statement seeing all that was committed before it, so
/// the isolation level is set whatever the database's default.
///
/// Every query is written for an index, and planned once. The planner's other methods are off, so
/// that a plan made while a table was small stays right when it has grown.
const SESSION: &str = "
    SET search_path = genie_access;
    SET default_transaction_isolation = 'read committed';
    SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET enable_hashjoin = off;
    SET enable_mergejoin = off;
    SET jit = off;
    SET client_min_messages = warning;
";

#[derive(Clone)]
pub struct Database {
    config: tokio_postgres::Config,
}

impl Database {
    pub fn at(url: &str) -> Result<Self> {
        Ok(Self { config: url.parse().context("DATABASE_URL is not a Postgres URL")? })
    }

    pub async fn connect(&self) -> Result<Conn> {
        let (client, connection) = self
            .config
            .connect(NoTls)
            .await
            .context("can't connect to the database (DATABASE_URL)")?;
        let mut conn = Conn::try_from_client_and_connection(client, connection).await?;
        conn.batch_execute(SESSION).await?;
        Ok(conn)
    }
}
