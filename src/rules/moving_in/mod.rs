//! Decides what the `import` API action makes of rows that were exported from another service. See
//! "Moving in" in `docs/access-rules.md`.
//!
//! `Plan::of` first picks the rows to import, by what the database knows about each. `Plan::apply`
//! then adds those rows to the Genie's roster.

mod plan;
mod rows;

use std::collections::{BTreeMap, HashSet};

use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

pub use self::rows::{ExportedGrant, ExportedRequest, ExportedUser, NewProfile};
use super::events::{Event, Recorded};
use super::roster::Roster;
use super::{addresses, granting};
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;
use crate::records::{AccessRequest, AgentUser, EventType, RowFacts};

/// The lists of rows that one `import` call was given.
#[derive(Clone, Copy)]
pub struct Export<'a> {
    pub users: &'a [ExportedUser],
    pub grants: &'a [ExportedGrant],
    pub requests: &'a [ExportedRequest],
}

impl Export<'_> {
    /// Returns the marks that would keep one of these rows out. A mark is a hash that an earlier
    /// import stored about a different row: the same link without its token, or an erased user.
    pub fn marks(self) -> Vec<Digest> {
        let of_links = self.grants.iter().filter_map(|grant| grant.email.as_ref());
        let addresses = of_links.chain(self.requests.iter().map(|request| &request.email));
        let tokenless = self.grants.iter().filter_map(ExportedGrant::tokenless_mark);
        addresses.map(erasure_mark).chain(tokenless).collect()
    }
}

/// The hash which says that the user who had `email` in an export has been erased here.
fn erasure_mark(email: &Email) -> Digest {
    Digest::of(format!("erased {}", email.as_str()))
}

/// The `RowFacts` of each row of an `Export`, in the same order.
pub struct ExportFacts {
    pub users: Vec<RowFacts>,
    pub grants: Vec<RowFacts>,
    pub requests: Vec<RowFacts>,
    /// The exported links' external ids that other links of the Genie have already.
    pub taken_external_ids: Vec<Option<String>>,
    /// The hashes, stored by earlier imports, which say that a row here belongs to an erased user
    /// or is a link that was imported without its token.
    pub marks: Vec<Digest>,
}

/// How many rows of each kind an import added.
#[derive(Clone, Copy, Default, PartialEq, Serialize, JsonSchema)]
pub struct ImportCounts {
    grants: usize,
    users: usize,
    requests: usize,
}

/// A row that an import left out.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ImportSkippedRow")]
pub struct SkippedRow {
    /// The row's place in the call, such as `users[3]`.
    row: String,
    reason: SkipReason,
}

/// Why an import left a row out: it was given before, the Genie has it already, its person is
/// blocked, or their profile was erased.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ImportSkipReason")]
enum SkipReason {
    Repeated,
    Exists,
    Blocked,
    Erased,
}

/// The Genie that rows are imported to, with the database's current time.
#[derive(Clone, Copy)]
pub struct Destination {
    pub genie: GenieId,
    pub owner: Uuid,
    pub now: Timestamp,
}

/// The rows that an import will add, each list oldest first, and those that it leaves out.
pub struct Plan<'a> {
    to: Destination,
    pub profiles: Vec<NewProfile>,
    /// By Genie, the new profiles whose email address has a live invitation to that Genie.
    pub invited: BTreeMap<GenieId, Vec<Uuid>>,
    pub users: Vec<AgentUser>,
    /// The links to add, each with its index in the call.
    pub grants: Vec<(usize, &'a ExportedGrant)>,
    requests: Vec<AccessRequest>,
    taken_external_ids: HashSet<String>,
    marks: HashSet<Digest>,
    /// The hashes to store, by which a later import recognises this call's rows.
    pub digests: Vec<Digest>,
    pub skipped: Vec<SkippedRow>,
}

impl Plan<'_> {
    pub fn counts(&self) -> ImportCounts {
        let Self { grants, users, requests, .. } = self;
        ImportCounts { grants: grants.len(), users: users.len(), requests: requests.len() }
    }

    /// Adds the planned rows to `roster`, which must hold the planned users and the addressees of
    /// the planned links. One audit event stands for all of those rows, as an event for each would
    /// flood the owner's webhooks. A change to any other row gets its usual event.
    pub fn apply(&self, roster: &mut Roster) -> Result<()> {
        for user in &self.users {
            roster.include_agent_user(user.clone());
            roster.changes.agent_users.push(user.clone());
            if roster.is_live(user.expires_at) {
                roster.approve_request(roster.address_of(user.user_id).as_ref());
            }
        }
        self.bind_invitations(roster)?;
        for &(index, row) in &self.grants {
            let grant = row.applied_to(roster.new_grant(self.to.owner)?, roster.keyring);
            let grant = grant.map_err(|error| within(&place("grants", index), error))?;
            roster.include_grant(grant.clone());
            roster.changes.grants.push(grant.clone());
            let email = grant.email.clone().filter(|_| roster.is_live(grant.expires_at));
            match email.as_ref().and_then(|email| roster.profile_with(email)) {
                Some(user) => granting::bind(roster, grant, user)?,
                None => roster.approve_request(email.as_ref()),
            }
        }
        roster.changes.requests.extend(self.requests.iter().cloned());

        let summary = Summary { genie: roster.genie, counts: self.counts() };
        if summary.counts != ImportCounts::default() {
            roster.changes.events.push(Event::created(EventType::AccessImported, &summary));
        }
        Ok(())
    }

    /// Gives the new profiles the access that their addresses were invited to on `roster`'s Genie.
    pub fn bind_invitations(&self, roster: &mut Roster) -> Result<()> {
        let invited = self.invited.get(&roster.genie).into_iter().flatten();
        invited.copied().try_for_each(|user| addresses::take(roster, user))
    }
}

/// What one import added to a Genie, as its audit event shows it.
#[derive(Serialize)]
struct Summary {
    #[serde(skip)]
    genie: GenieId,
    #[serde(flatten)]
    counts: ImportCounts,
}

impl Recorded for Summary {
    fn subject(&self) -> (GenieId, Option<&Email>, Option<Uuid>) {
        (self.genie, None, None)
    }
}

fn place(list: &str, index: usize) -> String {
    format!("{list}[{index}]")
}

/// Makes a refusal name the row at `place`. If the message starts with a field's name, that name
/// becomes the field's whole path, such as `grants[17].domains`.
fn within(place: &str, error: Error) -> Error {
    let Error::Refused(refusal) = error else { return error };
    Error::invalid(match refusal.message.strip_prefix('`') {
        Some(from_field) => format!("`{place}.{from_field}"),
        None => format!("`{place}` can't be imported. {}", refusal.message),
    })
}
