//! Opening one connection.

use anyhow::{Context, Result};
use diesel_async::SimpleAsyncConnection;
use tokio_postgres::NoTls;

use super::Conn;

/// The rules of who gets in rely on each statement seeing all that was committed before it, so
/// the isolation level is set whatever the database's default.
const SESSION: &str = "
    SET search_path = genie_access;
    SET default_transaction_isolation = 'read committed';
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
