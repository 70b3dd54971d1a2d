//! What a write has decided: its rows, their events and its mail, to be stored together.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::events::Event;
use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::time::Timestamp;
use crate::letters::{Kind, Letter};
use crate::records::{AccessRequest, AgentUser, EventType, Genie, Grant};

#[derive(Default)]
pub struct Changes {
    /// In the order in which they are to be stored.
    pub rows: Vec<Change>,
    pub events: Vec<Event>,
    pub mail: Vec<Mail>,
}

pub enum Change {
    UpdateGenie(Genie),
    AddGrant(Grant),
    UpdateGrant(Grant),
    /// Its admissions end with it, and have no events of their own.
    DeleteGrant(Grant),
    /// The second takes over the first's admissions and its token.
    MergeGrants {
        from: Box<Grant>,
        into: Box<Grant>,
    },
    AddAgentUser(AgentUser),
    UpdateAgentUser(AgentUser),
    DeleteAgentUser(AgentUser),
    EndPassesOf(AgentUser),
    AddRequest(AccessRequest),
    ResolveRequest(AccessRequest),
    /// Each is owed an `admission.deleted`, which the statement that deletes it writes.
    EndAdmissions(Vec<i64>),
    /// The same, for however many a grant has with ids above `after`, up to `through`.
    EndAdmissionsOf {
        genie: GenieId,
        grant_id: i64,
        after: i64,
        through: i64,
    },
}

pub struct Mail {
    /// `None` for mail about an account.
    pub genie: Option<GenieId>,
    pub kind: Kind,
    pub to: Email,
    /// Someone else whom the letter is about, and whose erasure deletes it.
    pub about: Option<Email>,
    pub letter: Letter,
}

impl Mail {
    pub fn of(genie: GenieId, kind: Kind, to: Email, letter: Letter) -> Self {
        Self { genie: Some(genie), kind, to, about: None, letter }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Solution {
    Approved,
    Denied,
}

impl From<Change> for Changes {
    fn from(row: Change) -> Self {
        Self { rows: vec![row], ..Self::default() }
    }
}

impl From<Vec<Mail>> for Changes {
    fn from(mail: Vec<Mail>) -> Self {
        Self { mail, ..Self::default() }
    }
}

impl Changes {
    pub fn note(&mut self, row: Change, event: Event) {
        self.rows.push(row);
        self.events.push(event);
    }

    pub fn add_grant(&mut self, grant: Grant) {
        let event = Event::created(EventType::GrantCreated, &grant);
        self.note(Change::AddGrant(grant), event);
    }

    pub fn update_genie(&mut self, before: &Genie, after: Genie) {
        if after != *before {
            let event = Event::changed(EventType::GenieUpdated, before, &after);
            self.note(Change::UpdateGenie(after), event);
        }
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
        let event = Event::created(EventType::RequestCreated, &request);
        self.note(Change::AddRequest(request), event);
    }

    pub fn resolve_request(&mut self, pending: &AccessRequest, solution: Solution, now: Timestamp) {
        let (word, kind) = match solution {
            Solution::Approved => ("approved", EventType::RequestApproved),
            Solution::Denied => ("denied", EventType::RequestDenied),
        };
        let resolved = AccessRequest {
            solution: Some(word.into()),
            resolved_at: Some(now),
            ..pending.clone()
        };
        let event = Event::changed(kind, pending, &resolved);
        self.note(Change::ResolveRequest(resolved), event);
    }
}
