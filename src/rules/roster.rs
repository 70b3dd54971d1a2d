//! The rows of one Genie that a write is about, and what has been done to them so far.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Context;
use uuid::Uuid;

use super::changes::{Change, Changes, Solution};
use super::events::{AgentUserWithEmail, Event};
use super::tokens;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Keyring;
use crate::domain::time::Timestamp;
use crate::records::{AccessRequest, AgentUser, EventType, Grant, Profile};

/// What a write takes from the database besides rows, once it holds its locks.
#[derive(Clone)]
pub struct Drawn {
    pub now: Timestamp,
    /// Above every admission that the locked grants have, and below every later one.
    pub admission_id: i64,
    /// Unused ids, in ascending order.
    pub grant_ids: Vec<i64>,
}

/// It must hold every grant, agent user and pending request of the profiles and addresses concerned.
pub struct Roster<'a> {
    pub genie: GenieId,
    pub now: Timestamp,
    pub keyring: &'a Keyring,
    pub changes: Changes,
    admission_id: i64,
    grant_ids: std::vec::IntoIter<i64>,
    addresses: HashMap<Uuid, Email>,
    holders: HashMap<Email, Uuid>,
    agent_users: HashMap<Uuid, AgentUser>,
    requests: HashMap<Email, AccessRequest>,
    grants: BTreeMap<i64, Grant>,
    grants_by_address: HashMap<Email, i64>,
    grants_by_user: BTreeSet<(Uuid, i64)>,
}

impl<'a> Roster<'a> {
    pub fn new(genie: GenieId, profiles: &[Profile], drawn: Drawn, keyring: &'a Keyring) -> Self {
        let addresses =
            profiles.iter().filter_map(|profile| Some((profile.id, profile.email.clone()?)));
        Self {
            genie,
            now: drawn.now,
            keyring,
            changes: Changes::default(),
            admission_id: drawn.admission_id,
            grant_ids: drawn.grant_ids.into_iter(),
            holders: addresses.clone().map(|(id, email)| (email, id)).collect(),
            addresses: addresses.collect(),
            agent_users: HashMap::new(),
            requests: HashMap::new(),
            grants: BTreeMap::new(),
            grants_by_address: HashMap::new(),
            grants_by_user: BTreeSet::new(),
        }
    }

    pub fn include_agent_user(&mut self, agent_user: AgentUser) {
        self.agent_users.insert(agent_user.user_id, agent_user);
    }

    pub fn include_request(&mut self, pending: AccessRequest) {
        self.requests.insert(pending.email.clone(), pending);
    }

    pub fn include_grant(&mut self, grant: Grant) {
        self.grants_by_address.extend(grant.email.clone().map(|email| (email, grant.id)));
        self.grants_by_user.extend(grant.user_id.map(|user| (user, grant.id)));
        self.grants.insert(grant.id, grant);
    }

    pub fn is_live(&self, expires_at: Option<Timestamp>) -> bool {
        self.now.is_before(expires_at)
    }

    pub fn address_of(&self, user: Uuid) -> Option<Email> {
        self.addresses.get(&user).cloned()
    }

    pub fn holder_of(&self, email: &Email) -> Option<Uuid> {
        self.holders.get(email).copied()
    }

    pub fn agent_user(&self, user: Uuid) -> Option<AgentUser> {
        self.agent_users.get(&user).cloned()
    }

    pub fn grant(&self, id: i64) -> Option<Grant> {
        self.grants.get(&id).cloned()
    }

    pub fn grant_for(&self, email: &Email) -> Option<Grant> {
        self.grant(*self.grants_by_address.get(email)?)
    }

    pub fn grants_bound_to(&self, user: Uuid) -> Vec<Grant> {
        let theirs = self.grants_by_user.range((user, i64::MIN)..=(user, i64::MAX));
        theirs.filter_map(|(_, id)| self.grant(*id)).collect()
    }

    pub fn unbound_grant_for(&self, email: &Email) -> Option<Grant> {
        self.grant_for(email).filter(|grant| grant.user_id.is_none())
    }

    pub fn unbound_grant_of(&self, user: Uuid) -> Option<Grant> {
        self.unbound_grant_for(self.addresses.get(&user)?)
    }

    /// It isn't stored until it is saved.
    pub fn new_grant(&mut self, granted_by: Uuid) -> Result<Grant> {
        let id = self.grant_ids.next().context("too few ids were drawn for new grants")?;
        tokens::new_grant(id, self.genie, granted_by, self.now, self.keyring)
    }

    /// The grant with a new token and none of its admissions. It isn't stored until it is saved.
    pub fn restarted(&self, grant: Grant) -> Result<Grant> {
        tokens::with_new_token(Grant { admissions_after: self.admission_id, ..grant }, self.keyring)
    }

    /// A rule saves each row once, in its final form, so that the row has one event.
    pub fn save_grant(&mut self, mut after: Grant) {
        let before = self.take_grant(after.id);
        after.warned &= before.as_ref().is_some_and(|before| before.expires_at == after.expires_at);
        match before {
            None => self.changes.add_grant(after.clone()),
            Some(before) if before == after => {}
            Some(before) => {
                if before.admissions_after < after.admissions_after {
                    self.changes.rows.push(Change::EndAdmissionsOf {
                        genie: self.genie,
                        grant_id: after.id,
                        after: before.admissions_after,
                        through: after.admissions_after,
                    });
                }
                self.changes.rows.push(Change::UpdateGrant(after.clone()));
                // Binding alone changes nothing that an event shows.
                if before != (Grant { user_id: before.user_id, ..after.clone() }) {
                    self.changes.events.push(Event::changed(
                        EventType::GrantUpdated,
                        &before,
                        &after,
                    ));
                }
            }
        }
        self.include_grant(after);
    }

    pub fn delete_grant(&mut self, id: i64) {
        if let Some(grant) = self.take_grant(id) {
            let event = Event::deleted(EventType::GrantDeleted, &grant);
            self.changes.note(Change::DeleteGrant(grant), event);
        }
    }

    pub fn save_agent_user(&mut self, after: AgentUser) {
        let email = self.addresses.get(&after.user_id);
        let shown = |agent_user| AgentUserWithEmail { agent_user, email };
        match self.agent_users.get(&after.user_id) {
            None => self.changes.note(
                Change::AddAgentUser(after.clone()),
                Event::created(EventType::UserAdded, &shown(&after)),
            ),
            Some(before) if *before == after => {}
            Some(before) => self.changes.note(
                Change::UpdateAgentUser(after.clone()),
                Event::changed(EventType::UserUpdated, &shown(before), &shown(&after)),
            ),
        }
        self.include_agent_user(after);
    }

    pub fn delete_agent_user(&mut self, user: Uuid) {
        if let Some(agent_user) = self.agent_users.remove(&user) {
            let shown =
                AgentUserWithEmail { agent_user: &agent_user, email: self.addresses.get(&user) };
            let event = Event::deleted(EventType::UserRemoved, &shown);
            self.changes.note(Change::DeleteAgentUser(agent_user), event);
        }
    }

    pub fn approve_request(&mut self, email: Option<&Email>) {
        if let Some(pending) = email.and_then(|email| self.requests.remove(email)) {
            self.changes.resolve_request(&pending, Solution::Approved, self.now);
        }
    }

    fn take_grant(&mut self, id: i64) -> Option<Grant> {
        let grant = self.grants.remove(&id)?;
        if let Some(email) = &grant.email {
            self.grants_by_address.remove(email);
        }
        if let Some(user) = grant.user_id {
            self.grants_by_user.remove(&(user, id));
        }
        Some(grant)
    }
}
