//! From what the rules have decided to the statements that store it.

use super::ending::Range;
use super::mail;
use super::prelude::*;
use crate::rules::changes::{Change, Changes};

impl Tx<'_> {
    pub fn store(&mut self, Changes { rows, events, mail }: Changes) -> Result<()> {
        rows.iter().try_for_each(|row| self.change(row))?;
        super::events::record(self, &events)?;
        mail::queue(self, &mail)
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
            Change::MergeGrants { from, into } => super::grants::merge(self, from, into),
            Change::AddAgentUser(user) => self.write(insert_into(agent_users::table).values(user)),
            Change::UpdateAgentUser(user) => {
                self.write(update(key(user)).set((
                    agent_users::expires_at.eq(user.expires_at),
                    agent_users::warned.eq(false),
                )))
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
                super::admissions::end_range(self, genie, Range { grant_id, after, through })
            }
        }
    }
}
