//! A `Roster` holds in memory the rows that say who may use one Genie, and records changes to them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Context;
use uuid::Uuid;

use super::changes::{AdmissionRange, Changes, Solution, Withdrawal};
use super::events::{AgentUserWithEmail, Event};
use super::tokens;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Keyring;
use crate::domain::time::Timestamp;
use crate::records::{AccessRequest, AgentUser, EventType, Grant};

/// The current time and the fresh row ids that a transaction gets from the database after locking.
pub struct Allocated {
    pub now: Timestamp,
    /// A fresh `admissions.id`, above that of every visitor who has used the locked share links.
    /// Setting a link's `admissions_after` to it revokes those visitors, but no later ones.
    pub admission_id: i64,
    /// Unused row ids for new grants (share links and invitations), in ascending order.
    pub grant_ids: Vec<i64>,
}

/// An in-memory copy of the rows that say whether certain people may use a Genie. It must hold all
/// of those people's invitations, direct access and pending access requests.
pub struct Roster<'a> {
    pub genie: GenieId,
    pub now: Timestamp,
    pub keyring: &'a Keyring,
    pub changes: Changes,
    /// By user, the row ids of their share link redemptions. They are loaded only to revoke access.
    pub admissions: HashMap<Uuid, Vec<i64>>,
    /// The blocks on any of the loaded people: each block's row id, with its email address.
    pub blocks: BTreeMap<i64, Option<Email>>,
    admission_id: i64,
    grant_ids: std::vec::IntoIter<i64>,
    addresses: HashMap<Uuid, Option<Email>>,
    profiles: HashMap<Email, Uuid>,
    agent_users: HashMap<Uuid, AgentUser>,
    requests: HashMap<Email, AccessRequest>,
    grants: BTreeMap<i64, Grant>,
    grants_by_address: HashMap<Email, i64>,
    grants_by_user: BTreeSet<(Uuid, i64)>,
}

impl<'a> Roster<'a> {
    pub fn new(
        genie: GenieId,
        profiles: &[(Uuid, Option<Email>)],
        allocated: Allocated,
        keyring: &'a Keyring,
    ) -> Self {
        let by_address = profiles.iter().filter_map(|(id, email)| Some((email.clone()?, *id)));
        Self {
            genie,
            now: allocated.now,
            keyring,
            changes: Changes::default(),
            admissions: HashMap::new(),
            blocks: BTreeMap::new(),
            admission_id: allocated.admission_id,
            grant_ids: allocated.grant_ids.into_iter(),
            addresses: profiles.iter().cloned().collect(),
            profiles: by_address.collect(),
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
        expires_at.is_none_or(|expires_at| self.now < expires_at)
    }

    pub fn has_profile(&self, user: Uuid) -> bool {
        self.addresses.contains_key(&user)
    }

    pub fn address_of(&self, user: Uuid) -> Option<Email> {
        self.addresses.get(&user)?.clone()
    }

    pub fn profile_with(&self, email: &Email) -> Option<Uuid> {
        self.profiles.get(email).copied()
    }

    pub fn pending_request(&self, id: Uuid) -> Option<AccessRequest> {
        self.requests.values().find(|request| request.id == id).cloned()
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
        self.unbound_grant_for(&self.address_of(user)?)
    }

    /// Makes a grant (a share link or invitation), which isn't stored until `save_grant` gets it.
    pub fn new_grant(&mut self, granted_by: Uuid) -> Result<Grant> {
        let id = self.grant_ids.next().context("too few ids were allocated for new grants")?;
        Ok(Grant::new(id, self.genie, granted_by, self.now, self.keyring)?)
    }

    /// Gives a share link a new secret token. Once saved, it revokes the link's earlier visitors.
    pub fn restarted(&self, grant: Grant) -> Result<Grant> {
        tokens::with_new_token(Grant { admissions_after: self.admission_id, ..grant }, self.keyring)
    }

    /// Adds or updates a share link, with an audit event. Call it once per link in a transaction.
    pub fn save_grant(&mut self, mut after: Grant) {
        let before = self.take_grant(after.id);
        after.warned &= before.as_ref().is_some_and(|before| before.expires_at == after.expires_at);
        self.include_grant(after.clone());
        let Some(before) = before else { return self.changes.add_grant(after) };
        if before.admissions_after < after.admissions_after {
            self.end_admissions_of(&before, after.admissions_after, true);
        }
        if before.token_digest != after.token_digest || !self.is_live(after.expires_at) {
            self.withdraw_mail_of_grant(&before);
        }
        // A change of `user_id` alone gets no audit event, as those events don't show that field.
        if before != (Grant { user_id: before.user_id, ..after.clone() }) {
            self.changes.events.push(Event::changed(EventType::GrantUpdated, &before, &after));
        }
        match self.changes.grants.iter_mut().find(|saved| saved.id == after.id) {
            Some(saved) => *saved = after,
            None => self.changes.grants.extend((before != after).then_some(after)),
        }
    }

    pub fn delete_grant(&mut self, id: i64) {
        if let Some(grant) = self.take_grant(id) {
            self.end_admissions_of(&grant, i64::MAX, false);
            self.withdraw_mail_of_grant(&grant);
            self.changes.events.push(Event::deleted(EventType::GrantDeleted, &grant));
            self.changes.grants.retain(|saved| saved.id != id);
            self.changes.deleted_grants.push(id);
        }
    }

    fn end_admissions_of(&mut self, grant: &Grant, through: i64, owes_events: bool) {
        let (genie, grant_id, after) = (self.genie, grant.id, grant.admissions_after);
        let range = AdmissionRange { genie, grant_id, after, through, owes_events };
        self.changes.ended_ranges.push(range);
    }

    /// Cancels the undelivered mail about a personal link that has stopped working. If the link is
    /// tied to a user, `withdraw_warnings_to` cancels the expiry warnings instead, because the
    /// link's email address may now belong to someone else.
    /// So does a link whose addressee has unexpired direct access, which a warning may be about.
    fn withdraw_mail_of_grant(&mut self, grant: &Grant) {
        let Some(to) = grant.email.clone() else { return };
        let direct = self.profile_with(&to).and_then(|user| self.agent_user(user));
        let has_direct_access = direct.is_some_and(|direct| self.is_live(direct.expires_at));
        let (genie, warnings) = (self.genie, grant.user_id.is_none() && !has_direct_access);
        self.changes.withdrawn_mail.push(Withdrawal { genie, to, links: true, warnings });
    }

    /// Withdraws the undelivered expiry warnings to a user whose direct access has ended.
    fn withdraw_warnings_to(&mut self, user: Uuid) {
        let genie = self.genie;
        let mail =
            self.address_of(user).map(|to| Withdrawal { genie, to, links: false, warnings: true });
        self.changes.withdrawn_mail.extend(mail);
    }

    pub fn save_agent_user(&mut self, after: AgentUser) {
        let email = self.address_of(after.user_id);
        let shown = |agent_user| AgentUserWithEmail { agent_user, email: email.as_ref() };
        self.changes.events.push(match self.agent_users.get(&after.user_id) {
            None => Event::created(EventType::UserAdded, &shown(&after)),
            Some(before) if *before == after => return,
            Some(before) => Event::changed(EventType::UserUpdated, &shown(before), &shown(&after)),
        });
        if !self.is_live(after.expires_at) {
            self.withdraw_warnings_to(after.user_id);
        }
        self.changes.agent_users.retain(|saved| saved.user_id != after.user_id);
        self.changes.agent_users.push(after.clone());
        self.include_agent_user(after);
    }

    pub fn delete_agent_user(&mut self, user: Uuid) {
        if let Some(agent_user) = self.agent_users.remove(&user) {
            let email = self.address_of(user);
            let shown = AgentUserWithEmail { agent_user: &agent_user, email: email.as_ref() };
            self.changes.events.push(Event::deleted(EventType::UserRemoved, &shown));
            self.withdraw_warnings_to(user);
            self.changes.ended_passes.push(agent_user.clone());
            self.changes.deleted_agent_users.push(agent_user);
        }
    }

    pub fn approve_request(&mut self, email: Option<&Email>) {
        self.resolve_request(email, Solution::Approved);
    }

    pub fn deny_request(&mut self, email: Option<&Email>) {
        self.resolve_request(email, Solution::Denied);
    }

    fn resolve_request(&mut self, email: Option<&Email>, solution: Solution) {
        if let Some(pending) = email.and_then(|email| self.requests.remove(email)) {
            self.changes.resolve_request(&pending, solution, self.now);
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
