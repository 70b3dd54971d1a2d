//! Collects the rows, audit events and mail that one operation produces, to store them together.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::events::Event;
use super::roster::Roster;
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::time::Timestamp;
use crate::mail_templates::{Draft, MailKind};
use crate::records::{AccessRequest, AgentUser, EventType, Genie, Grant};

/// One operation's pending database writes. `agent_users`, `grants` and `requests` are upserted.
#[derive(Default)]
pub struct Changes {
    pub genie: Option<Genie>,
    pub agent_users: Vec<AgentUser>,
    /// Share links to save. Order matters, as one may free a unique email that a later one takes.
    pub grants: Vec<Grant>,
    pub requests: Vec<AccessRequest>,
    pub deleted_agent_users: Vec<AgentUser>,
    pub deleted_grants: Vec<i64>,
    /// Pairs of share links to merge: the second takes over the first's visitors and secret token.
    pub merged_grants: Vec<(Grant, Grant)>,
    /// The ids of `admissions` rows (visitors let in by a share link) to delete and log as events.
    pub ended_admissions: Vec<i64>,
    pub ended_ranges: Vec<AdmissionRange>,
    /// The users, each paired with a Genie, whose access tokens for that Genie are to be deleted.
    pub ended_passes: Vec<AgentUser>,
    /// The ids of the `blocks` rows to delete.
    pub lifted_blocks: Vec<i64>,
    pub events: Vec<Event>,
    pub mail: Vec<Mail>,
    /// The undelivered mail to delete. That doesn't affect `mail`, which is queued afterwards.
    pub withdrawn_mail: Vec<Withdrawal>,
    /// For each invitation or approval in `mail`, the Genie owner whose daily mail quota it uses.
    pub inviting_owners: Vec<Uuid>,
}

/// The visitors let in by one share link whose `admissions.id` is in the range (after, through].
#[derive(Clone, Copy)]
pub struct AdmissionRange {
    pub genie: GenieId,
    pub grant_id: i64,
    pub after: i64,
    pub through: i64,
    /// Whether to log an audit event for each visitor who loses access. False if their share link
    /// was deleted, as the event for that deletion is enough.
    pub owes_events: bool,
}

pub struct Mail {
    /// The Genie that the mail is about, or `None` for mail about an account, such as a sign-in.
    pub genie: Option<GenieId>,
    pub kind: MailKind,
    pub to: Email,
    /// A third person's email address in the mail's text, kept so erasing them erases the mail too.
    pub about: Option<Email>,
    pub draft: Draft,
}

impl Mail {
    pub fn of(genie: GenieId, kind: MailKind, to: Email, draft: Draft) -> Self {
        Self { genie: Some(genie), kind, to, about: None, draft }
    }
}

/// The mail to one person that is no longer true, because their access to a Genie has ended.
pub struct Withdrawal {
    pub genie: GenieId,
    pub to: Email,
    /// Whether to withdraw the mails that hold the person's personal link.
    pub links: bool,
    /// Whether to withdraw the warnings that the person's access will expire.
    pub warnings: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Solution {
    Approved,
    Denied,
}

impl From<Vec<Mail>> for Changes {
    fn from(mail: Vec<Mail>) -> Self {
        Self { mail, ..Self::default() }
    }
}

impl Changes {
    /// Joins the unsaved database changes of several Genies, so one SQL statement stores them all.
    pub fn of(rosters: Vec<Roster>) -> Self {
        let mut all = Self::default();
        rosters.into_iter().for_each(|roster| all.extend(roster.changes));
        all
    }

    pub fn extend(&mut self, other: Self) {
        self.agent_users.extend(other.agent_users);
        self.grants.extend(other.grants);
        self.requests.extend(other.requests);
        self.deleted_agent_users.extend(other.deleted_agent_users);
        self.deleted_grants.extend(other.deleted_grants);
        self.merged_grants.extend(other.merged_grants);
        self.ended_admissions.extend(other.ended_admissions);
        self.ended_ranges.extend(other.ended_ranges);
        self.ended_passes.extend(other.ended_passes);
        self.lifted_blocks.extend(other.lifted_blocks);
        self.events.extend(other.events);
        self.mail.extend(other.mail);
        self.withdrawn_mail.extend(other.withdrawn_mail);
        self.inviting_owners.extend(other.inviting_owners);
    }

    pub fn add_grant(&mut self, grant: Grant) {
        self.events.push(Event::created(EventType::GrantCreated, &grant));
        self.grants.push(grant);
    }

    pub fn of_genie(before: &Genie, after: &Genie) -> Self {
        let genie = (after != before).then(|| after.clone());
        let event = genie.iter().map(|_| Event::changed(EventType::GenieUpdated, before, after));
        Self { events: event.collect(), genie, ..Self::default() }
    }

    pub fn of_deleted_genie(genie: &Genie) -> Self {
        Self { events: vec![Event::deleted(EventType::GenieDeleted, genie)], ..Self::default() }
    }

    pub fn add_request(
        &mut self,
        genie: GenieId,
        email: Email,
        message: Option<String>,
        now: Timestamp,
    ) {
        let request = AccessRequest {
            id: Uuid::new_v4(),
            agent_id: genie,
            email,
            requested_at: now,
            resolved_at: None,
            solution: None,
            created_at: now,
            message,
        };
        self.events.push(Event::created(EventType::RequestCreated, &request));
        self.requests.push(request);
    }

    pub fn resolve_request(&mut self, pending: &AccessRequest, solution: Solution, now: Timestamp) {
        let (word, kind) = match solution {
            Solution::Approved => ("approved", EventType::RequestApproved),
            Solution::Denied => ("denied", EventType::RequestDenied),
        };
        let (solution, resolved_at) = (Some(word.into()), Some(now));
        let resolved = AccessRequest { solution, resolved_at, ..pending.clone() };
        self.events.push(Event::changed(kind, pending, &resolved));
        self.requests.push(resolved);
    }
}
