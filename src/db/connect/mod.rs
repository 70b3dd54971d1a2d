//! Opening one connection, to wherever `DATABASE_URL` leads.

mod hosts;
mod pooler;
mod settings;
mod tls;
mod url;
mod verifier;

use std::sync::Arc;

use anyhow::{Context, Result};
use diesel_async::SimpleAsyncConnection;
use tokio::time::timeout;

use self::hosts::Hosts;
use self::url::Parameters;
use super::Conn;

/// The rules of who gets in rely on each statement seeing all that was committed before it, so
/// the isolation level is set whatever the database's default.
///
/// Every query is written for an index, and planned once. The planner's other methods are off, so
/// that a plan made while a table was small stays right when it has grown.
///
/// The timeouts free what an abandoned call, or an instance that has been cut off, still holds.
const SESSION: &str = "
    SET search_path = genie_access;
    SET default_transaction_isolation = 'read committed';
    SET plan_cache_mode = force_generic_plan;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET enable_hashjoin = off;
    SET enable_mergejoin = off;
    SET jit = off;
    SET lock_timeout = '5s';
    SET idle_in_transaction_session_timeout = '10s';
    SET client_min_messages = warning;
";

const UNREACHABLE: &str = "can't connect to the database (DATABASE_URL)";

#[derive(Clone)]
pub struct Database {
    hosts: Arc<Hosts>,
}

impl Database {
    pub fn at(url: &str) -> Result<Self> {
        let hosts = Parameters::parse(url).and_then(Hosts::new);
        Ok(Self { hosts: Arc::new(hosts.context("DATABASE_URL can't be used")?) })
    }

    pub async fn connect(&self) -> Result<Conn> {
        let (client, connection) = self.hosts.open().await.context(UNREACHABLE)?;
        let prepare = async {
            let mut conn = Conn::try_from_client_and_connection(client, connection).await?;
            conn.batch_execute(SESSION).await?;
            Ok(conn)
        };
        timeout(self.hosts.patience, prepare).await.context(UNREACHABLE)?
    }

    /// Call it before `connect`, whose settings would stay behind on a pooler's shared sessions.
    pub async fn require_own_session(&self) -> Result<()> {
        let link = self.hosts.open().await.context(UNREACHABLE)?;
        let probe = pooler::refuse_shared_sessions(link, &self.hosts);
        timeout(self.hosts.patience + pooler::PATIENCE, probe).await.context(UNREACHABLE)?
    }
}
