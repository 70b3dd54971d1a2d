//! Turns `Changes`, the in-memory edits to who may use a Genie, into the SQL that stores them.

use serde::Serialize;
use serde_json::to_string;

use super::prelude::*;
use super::sweeps::AT_ONCE;
use crate::db::deadline;
use crate::rules::changes::{AdmissionRange, Changes, Mail};

impl Tx<'_> {
    /// Queues the SQL that stores `changes`, attributed to the user whom this transaction acts for.
    pub fn store(&mut self, changes: Changes) -> Result<()> {
        self.store_all(vec![(self.actor_id, changes)])
    }

    /// Queues the SQL that stores changes made by several users. Deletions come before inserts and
    /// updates, so that a new invitation can take the email address of one that is being deleted.
    pub(super) fn store_all(&mut self, writes: Vec<(Option<Uuid>, Changes)>) -> Result<()> {
        let mut all = Changes::default();
        for (actor_id, mut changes) in writes {
            for (from, into) in &changes.merged_grants {
                super::grants::merge(self, from, into)?;
            }
            self.end_access(actor_id, &changes)?;
            if !changes.deleted_grants.is_empty() {
                let deleted = grants::table.filter(grants::id.eq_any(&changes.deleted_grants));
                self.write(delete(deleted))?;
            }
            for user in &changes.deleted_agent_users {
                self.write(delete(agent_users::table.find((user.agent_id, user.user_id))))?;
            }
            if !changes.lifted_blocks.is_empty() {
                let lifted = blocks::table.filter(blocks::id.eq_any(&changes.lifted_blocks));
                self.write(delete(lifted))?;
            }
            if let Some(genie) = &changes.genie {
                self.write(update(agents::table.find(genie.id)).set(genie))?;
            }
            changes.events.iter_mut().for_each(|event| event.actor_id = actor_id);
            all.extend(changes);
        }
        if !all.inviting_owners.is_empty() {
            super::quotas::require_invitations(self, &all.inviting_owners)?;
        }
        self.save(&all)
    }

    fn end_access(&mut self, actor_id: Option<Uuid>, changes: &Changes) -> Result<()> {
        let Changes { ended_admissions: ids, ended_ranges: ranges, ended_passes: users, .. } =
            changes;
        if ids.is_empty() && ranges.is_empty() && users.is_empty() {
            return Ok(());
        }
        deadline::allow_for_writes(ids.len() * 3 + ranges.len() * AT_ONCE as usize);
        let passes = Sql::new(include_str!("sql/count_passes.sql"))
            .bind(ids)
            .bind(column(users, |user| user.agent_id))
            .bind(column(users, |user| user.user_id));
        self.write(passes)?;
        self.write(ending(ids, ranges, users, actor_id, Batch::First))
    }

    fn save(&mut self, changes: &Changes) -> Result<()> {
        let Changes { agent_users, grants, requests, events, mail, withdrawn_mail, .. } = changes;
        // The API call's deadline is extended for each row to be written. An audit event counts as
        // three rows, because it may also be queued for several webhooks.
        let rows =
            agent_users.len() + grants.len() + requests.len() + events.len() * 3 + mail.len();
        if rows == 0 {
            return Ok(());
        }
        deadline::allow_for_writes(rows);
        let of_users = agent_users.iter().map(|user| user.allowance.and(Some(user.agent_id)));
        let of_grants = grants.iter().map(|grant| grant.allowance.and(Some(grant.agent_id)));
        let with_allowances: Vec<GenieId> = of_users.chain(of_grants).flatten().collect();
        let seal = |mail: &Mail| self.keyring.seal(serde_json::to_vec(&mail.draft.render()?)?);
        let store = Sql::new(include_str!("sql/store.sql"))
            .bind(to_string(agent_users)?)
            .bind(to_string(&column(grants, StoredGrant::of))?)
            .bind(to_string(requests)?)
            .bind(to_string(events)?)
            .bind(column(mail, |mail| mail.genie))
            .bind(column(mail, |mail| mail.kind.name()))
            .bind(column(mail, |mail| mail.kind.is_bulk()))
            .bind(column(mail, |mail| &mail.to))
            .bind(column(mail, |mail| mail.about.as_ref()))
            .bind(mail.iter().map(seal).collect::<anyhow::Result<Vec<_>>>()?)
            .bind(with_allowances)
            .bind(column(withdrawn_mail, |mail| mail.genie))
            .bind(column(withdrawn_mail, |mail| &mail.to))
            .bind(column(withdrawn_mail, |mail| mail.links))
            .bind(column(withdrawn_mail, |mail| mail.warnings));
        self.write(store)
    }
}

/// How many records of revoked share link redemptions one run of `end_access.sql` is to delete.
pub(super) enum Batch {
    /// The API call that revokes visitors deletes a few of their rows, and queues the rest.
    First,
    /// A background job deletes this many more of the rows that record revoked visitors' access.
    Next(i32),
}

pub(super) fn ending<'a>(
    admissions: &'a [i64],
    ranges: &'a [AdmissionRange],
    agent_users: &'a [AgentUser],
    actor_id: Option<Uuid>,
    batch: Batch,
) -> Sql<'a> {
    Sql::new(include_str!("sql/end_access.sql"))
        .bind(admissions)
        .bind(column(ranges, |range| range.genie))
        .bind(column(ranges, |range| range.grant_id))
        .bind(column(ranges, |range| range.after))
        .bind(column(ranges, |range| range.through))
        .bind(column(ranges, |range| range.owes_events))
        .bind(if let Batch::Next(count) = batch { count } else { AT_ONCE })
        .bind(actor_id)
        .bind(matches!(batch, Batch::First))
        .bind(column(agent_users, |user| user.agent_id))
        .bind(column(agent_users, |user| user.user_id))
}

/// A share link as JSON for Postgres, including fields that API responses and audit events omit.
#[derive(Serialize)]
struct StoredGrant<'a> {
    #[serde(flatten)]
    grant: &'a Grant,
    token_digest: String,
    token_sealed: String,
    user_id: Option<Uuid>,
    admissions_after: i64,
    warned: bool,
}

impl<'a> StoredGrant<'a> {
    fn of(grant: &'a Grant) -> Self {
        let bytea = |bytes| format!(r"\x{}", hex::encode(bytes));
        let Grant { user_id, admissions_after, warned, .. } = *grant;
        let token_digest = bytea(grant.token_digest.as_bytes());
        let token_sealed = bytea(grant.token_sealed.as_bytes());
        Self { grant, token_digest, token_sealed, user_id, admissions_after, warned }
    }
}
