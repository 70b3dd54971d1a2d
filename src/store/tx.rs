use diesel::query_builder::QueryFragment;

use super::prelude::*;
use crate::db::Writes;
use crate::domain::keyring::Keyring;

pub struct Tx<'a> {
    pub conn: &'a Conn,
    pub keyring: &'a Keyring,
    /// The id of the user whom this transaction's audit events name as having made the change.
    pub(super) actor_id: Option<Uuid>,
    pub(super) writes: Writes,
    /// Whether to commit even if the API call is refused, so that a wrong guess at an emailed
    /// verification code still counts towards the limit on attempts.
    pub commits_if_refused: bool,
}

impl<'a> Tx<'a> {
    /// Creating a `Tx` sends no BEGIN. The caller sends `conn.begin()` with its first queries.
    pub fn new(conn: &'a Conn, keyring: &'a Keyring, actor_id: Option<Uuid>) -> Self {
        Self { conn, keyring, actor_id, writes: Writes::default(), commits_if_refused: false }
    }

    /// Buffers an SQL statement, to be sent to Postgres together with the COMMIT.
    pub fn write(&mut self, statement: impl QueryFragment<Pg>) -> Result<()> {
        self.writes.push(statement)
    }

    pub async fn commit(self) -> Result<()> {
        self.conn.commit(self.writes).await
    }
}
