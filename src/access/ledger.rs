//! Records what a write does to grants and agent users, by comparing them before and after.
//!
//! One change can reach far: an invitation may renew an agent user, which moves that person's other
//! grants. Comparing gives each row one event with its net change, whichever rule touched it.

use std::collections::BTreeMap;

use diesel::sql_types;
use serde::Serialize;
use uuid::Uuid;

use super::Tx;
use super::records::{AgentUser, Grant};
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::outbox::events::{Event, EventType, Recorded};

/// Where a write starts. The ledger also covers all that is one access with it.
pub enum Scope<'a> {
    Grant(i64),
    User(Uuid),
    Addresses(&'a [Email]),
}

#[must_use = "nothing is recorded until it is closed"]
pub struct Ledger<'a> {
    watched: Watched<'a>,
    before: Snapshot,
}

struct Watched<'a> {
    genie: GenieId,
    grant: Option<i64>,
    emails: &'a [Email],
    users: Vec<Uuid>,
}

struct Snapshot {
    grants: BTreeMap<i64, Grant>,
    members: BTreeMap<Uuid, Member>,
}

#[derive(Serialize, QueryableByName)]
#[diesel(table_name = profiles)]
struct Member {
    #[serde(flatten)]
    #[diesel(embed)]
    access: AgentUser,
    email: Option<Email>,
}

impl<'a> Ledger<'a> {
    pub async fn open(tx: &mut Tx<'_>, genie: GenieId, scope: Scope<'a>) -> Result<Self> {
        let (grant, user, emails) = match scope {
            Scope::Grant(id) => (Some(id), None, &[][..]),
            Scope::User(id) => (None, Some(id), &[][..]),
            Scope::Addresses(emails) => (None, None, emails),
        };
        let users = sql("
            SELECT id FROM (
                SELECT $3 UNION SELECT id FROM profiles WHERE email = ANY ($4)
                UNION SELECT user_id FROM agent_access_grants WHERE id = $2
                UNION SELECT user_id FROM agent_access_grants WHERE agent_id = $1
                  AND email = ANY ($4)
            ) AS reached (id) WHERE id IS NOT NULL")
        .bind(genie)
        .bind(grant)
        .bind(user)
        .bind(emails)
        .returning::<sql_types::Uuid>();
        let watched = Watched { genie, grant, emails, users: users.load(tx.conn).await? };
        Ok(Self { before: watched.snapshot(tx.conn).await?, watched })
    }

    pub async fn close(self, tx: &mut Tx<'_>) -> Result<()> {
        use EventType::*;

        let after = self.watched.snapshot(tx.conn).await?;
        // Not `use_count`, which visitors change meanwhile.
        let same_grant = |a: &Grant, b: &Grant| {
            (a.max_uses, a.expires_at, &a.label) == (b.max_uses, b.expires_at, &b.label)
        };
        compare(
            tx,
            &self.before.grants,
            &after.grants,
            same_grant,
            [GrantCreated, GrantUpdated, GrantDeleted],
        );
        let same_member = |a: &Member, b: &Member| a.access == b.access;
        compare(
            tx,
            &self.before.members,
            &after.members,
            same_member,
            [UserAdded, UserUpdated, UserRemoved],
        );
        Ok(())
    }
}

impl Watched<'_> {
    async fn snapshot(&self, conn: &mut Conn) -> Result<Snapshot> {
        let grants: Vec<Grant> = sql("
            SELECT * FROM agent_access_grants WHERE id = $2
            UNION ALL SELECT * FROM agent_access_grants WHERE agent_id = $1 AND user_id = ANY ($4)
            UNION ALL SELECT * FROM agent_access_grants
            WHERE agent_id = $1
              AND email = ANY ($3 || ARRAY (SELECT email FROM profiles WHERE id = ANY ($4)))")
        .bind(self.genie)
        .bind(self.grant)
        .bind(self.emails)
        .bind(&self.users)
        .load(conn)
        .await?;
        let members: Vec<Member> = sql("
            SELECT member.*, email FROM agent_users AS member JOIN profiles ON profiles.id = user_id
            WHERE agent_id = $1 AND user_id = ANY ($2)")
        .bind(self.genie)
        .bind(&self.users)
        .load(conn)
        .await?;
        Ok(Snapshot {
            grants: grants.into_iter().map(|grant| (grant.id, grant)).collect(),
            members: members.into_iter().map(|member| (member.access.user_id, member)).collect(),
        })
    }
}

fn compare<Key: Ord, Row: Recorded>(
    tx: &mut Tx<'_>,
    before: &BTreeMap<Key, Row>,
    after: &BTreeMap<Key, Row>,
    same: impl Fn(&Row, &Row) -> bool,
    [created, changed, deleted]: [EventType; 3],
) {
    for (key, old) in before {
        match after.get(key) {
            None => tx.record(Event::deleted(deleted, old)),
            Some(new) if !same(old, new) => tx.record(Event::changed(changed, old, new)),
            Some(_) => {}
        }
    }
    for (_, new) in after.iter().filter(|(key, _)| !before.contains_key(key)) {
        tx.record(Event::created(created, new));
    }
}

impl Recorded for Member {
    fn genie(&self) -> GenieId {
        self.access.agent_id
    }

    fn email(&self) -> Option<&Email> {
        self.email.as_ref()
    }

    fn user_id(&self) -> Option<Uuid> {
        Some(self.access.user_id)
    }
}
