//! Connections that are reused without a ping, and transactions on them.

use anyhow::anyhow;
use deadpool::managed::{self, Metrics, Object, PoolError, QueueMode, RecycleError, RecycleResult};
use diesel_async::pooled_connection::PoolableConnection;
use diesel_async::{AnsiTransactionManager, TransactionManager};

use super::{Conn, Database, deadline};
use crate::domain::error::{Error, Result};

/// How often a write may lose a race before the call fails.
const ATTEMPTS: u32 = 5;

#[derive(Clone)]
pub struct Pool(managed::Pool<Database>);

impl Pool {
    /// Connections open on first use, and are driven by the thread that opened them.
    pub fn new(database: &Database, size: usize) -> anyhow::Result<Self> {
        // The connection used last has the warmest caches, at both ends.
        let pool =
            managed::Pool::builder(database.clone()).max_size(size).queue_mode(QueueMode::Lifo);
        Ok(Self(pool.build()?))
    }

    pub async fn with<T>(&self, work: impl AsyncFnOnce(&mut Conn) -> Result<T>) -> Result<T> {
        deadline::enforce(self.lend(work)).await
    }

    async fn lend<T>(&self, work: impl AsyncFnOnce(&mut Conn) -> Result<T>) -> Result<T> {
        let object = self.0.get().await.map_err(|error| match error {
            PoolError::Backend(cause) => cause,
            other => anyhow!("{other}"),
        })?;
        let mut loan = Loan { pool: self, lent: None };
        let result = work(loan.lent.insert(object)).await;
        if !matches!(result, Err(Error::Internal(_))) {
            drop(loan.lent.take());
        }
        result
    }

    pub fn status(&self) -> deadpool::Status {
        self.0.status()
    }

    /// Runs `work` in a transaction, and again if it loses a race to another write.
    pub async fn transaction<T>(&self, work: impl AsyncFn(&mut Conn) -> Result<T>) -> Result<T> {
        self.with(async |conn| {
            let mut attempt = 1;
            loop {
                match atomically(conn, &work).await {
                    Err(Error::LostRace(_)) if attempt < ATTEMPTS => attempt += 1,
                    result => return result,
                }
            }
        })
        .await
    }
}

/// Diesel's own `transaction` needs a future that is `Send`, which a call's is not.
async fn atomically<T>(
    conn: &mut Conn,
    work: impl AsyncFnOnce(&mut Conn) -> Result<T>,
) -> Result<T> {
    AnsiTransactionManager::begin_transaction(conn).await?;
    let result = work(conn).await;
    match &result {
        Ok(_) => AnsiTransactionManager::commit_transaction(conn).await?,
        // The connection is about to be closed, which rolls back.
        Err(Error::Internal(_)) => {}
        Err(_) => AnsiTransactionManager::rollback_transaction(conn).await?,
    }
    result
}

/// Closes a connection whose work failed or was abandoned: it may be stalled or in mid-query.
/// The idle ones go too. They may be as dead, and each would cost another call to find that out.
struct Loan<'a> {
    pool: &'a Pool,
    lent: Option<Object<Database>>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        if let Some(suspect) = self.lent.take() {
            drop(Object::take(suspect));
            self.pool.0.retain(|_, _| false);
        }
    }
}

impl managed::Manager for Database {
    type Type = Conn;
    type Error = anyhow::Error;

    async fn create(&self) -> anyhow::Result<Conn> {
        // Boxed, or every call would carry room for a TLS handshake on its stack.
        Box::pin(self.connect()).await
    }

    async fn recycle(&self, conn: &mut Conn, _: &Metrics) -> RecycleResult<anyhow::Error> {
        if conn.is_broken() {
            Err(RecycleError::message("the connection is closed"))
        } else {
            Ok(())
        }
    }
}
