//! A transaction: all that it stores is committed together, or not at all.

use diesel::query_builder::QueryFragment;

use super::prelude::*;
use super::{activity, mail};
use crate::db::Writes;
use crate::domain::keyring::Keyring;
use crate::rules::changes::{Change, Changes};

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

    pub fn store(&mut self, Changes { rows, events, mail }: Changes) -> Result<()> {
        rows.iter().try_for_each(|row| self.change(row))?;
        activity::record(self, &events)?;
        mail::queue(self, &mail)
    }

    pub async fn commit(self) -> Result<()> {
        self.conn.commit(self.writes).await
    }

    pub(super) fn write(&mut self, statement: impl QueryFragment<Pg>) -> Result<()> {
        self.writes.push(statement)
    }

    fn change(&mut self, change: &Change) -> Result<()> {
        let key = |user: &AgentUser| agent_users::table.find((user.agent_id, user.user_id));
        match change {
            Change::UpdateGenie(genie) => {
                self.write(update(agents::table.find(genie.id)).set(genie))
            }
            Change::AddGrant(grant) => self.write(insert_into(grants::table).values(grant)),
            Change::UpdateGrant(grant) => {
                self.write(update(grants::table.find(grant.id)).set(grant))
            }
            Change::DeleteGrant(grant) => super::grants::remove(self, grant),
            Change::AddAgentUser(user) => self.write(insert_into(agent_users::table).values(user)),
            Change::UpdateAgentUser(user) => {
                self.write(update(key(user)).set(agent_users::expires_at.eq(user.expires_at)))
            }
            Change::DeleteAgentUser(user) => {
                super::passes::end_of_agent_user(self, user)?;
                self.write(delete(key(user)))
            }
            Change::EndPassesOf(user) => super::passes::end_of_agent_user(self, user),
            Change::AddRequest(request) => self.write(insert_into(requests::table).values(request)),
            Change::ResolveRequest(request) => {
                self.write(update(requests::table.find(request.id)).set((
                    requests::solution.eq(&request.solution),
                    requests::resolved_at.eq(request.resolved_at),
                )))
            }
            Change::EndAdmissions(ids) => super::admissions::end(self, ids),
            &Change::EndAdmissionsOf { genie, grant_id, after, through } => {
                super::admissions::end_range(
                    self,
                    genie,
                    super::admissions::Range { grant_id, after, through },
                )
            }
        }
    }
}
