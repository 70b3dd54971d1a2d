//! A transaction: all that it stores is committed together, or not at all.

use diesel::query_builder::QueryFragment;

use super::prelude::*;
use crate::db::Writes;
use crate::domain::keyring::Keyring;

pub struct Tx<'a> {
    pub conn: &'a Conn,
    pub keyring: &'a Keyring,
    /// The profile in whose name events are written.
    pub(super) actor_id: Option<Uuid>,
    pub(super) writes: Writes,
}

impl<'a> Tx<'a> {
    /// The caller sends `conn.begin()` ahead of its first loads.
    pub fn new(conn: &'a Conn, keyring: &'a Keyring, actor_id: Option<Uuid>) -> Self {
        Self { conn, keyring, actor_id, writes: Writes::default() }
    }

    pub async fn commit(self) -> Result<()> {
        self.conn.commit(self.writes).await
    }

    /// Keeps what has been done so far, for a call that is about to fail.
    pub async fn commit_early(&mut self) -> Result<()> {
        self.conn.commit(std::mem::take(&mut self.writes)).await
    }

    pub(super) fn write(&mut self, statement: impl QueryFragment<Pg>) -> Result<()> {
        self.writes.push(statement)
    }
}
