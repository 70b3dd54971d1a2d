//! Loads rosters: editable in-memory copies of the rows that give some people access to a Genie.

use serde_json::{Value, json, to_string};

use super::prelude::*;
use crate::domain::error::Error;
use crate::domain::keyring::Keyring;
use crate::rules::roster::{Allocated, Roster};

/// The people whose access to a Genie a transaction changes, each given by user id or by email.
#[derive(Clone, Copy, Default)]
pub struct People<'a> {
    pub profiles: &'a [Uuid],
    pub emails: &'a [Email],
    /// Whether to load the row ids of these users' share link redemptions, in order to revoke them.
    pub with_admissions: bool,
    /// How many invitations may be created for these people, and so how many row ids to allocate.
    pub new_grants: usize,
}

/// Builds the JSON that tells SQL which rows to lock and load for one edit of who may use a Genie.
pub(super) fn scope(manager: Option<Uuid>, target: Target, people: People) -> Value {
    json!({
        "manager": manager, "target": target, "profiles": people.profiles, "emails": people.emails,
        "with_admissions": people.with_admissions, "new_grants": people.new_grants,
    })
}

pub struct Locked<'a> {
    pub genie: OwnedGenie,
    pub roster: Roster<'a>,
    /// If the API call edits a share link, whether that link was made for one specific person.
    pub is_personal: bool,
    /// If the API call answers a request for access, any earlier decision on that request.
    pub solution: Option<String>,
}

/// Locks `people` and `target`'s Genie, and loads their access to it, in one round trip. A `target`
/// that is a share link or an access request is loaded too, with its person's other access.
pub async fn lock<'a>(
    tx: &Tx<'a>,
    actor: &Actor,
    target: Target,
    people: People<'_>,
) -> Result<Locked<'a>> {
    match lock_all(tx.conn, &[&scope(actor.manager(), target, people)], false).await?.pop() {
        Some((genie, loaded)) => loaded.into_locked(actor, genie, tx.keyring),
        None => Err(ownership::refusal(tx.conn, actor, target).await),
    }
}

/// Locks and loads the rows for several edits of who may use a Genie, skipping any edit whose Genie
/// is missing or someone else's. With `is_batch`, it fails quickly rather than wait for a lock.
pub(super) async fn lock_all(
    conn: &Conn,
    scopes: &[&Value],
    is_batch: bool,
) -> Result<Vec<(Genie, Loaded)>> {
    let scopes = to_string(scopes)?;
    let lock = Sql::new(include_str!("sql/lock.sql")).bind(&scopes).bind(is_batch);
    let (genies, loaded): (Vec<(i64, Genie)>, _) =
        try_join!(conn.rows(lock), query(conn, &scopes))?;
    let with_genie = |loaded: Loaded| {
        Some((genies.iter().find(|(place, _)| *place == loaded.place)?.1.clone(), loaded))
    };
    Ok(loaded.into_iter().filter_map(with_genie).collect())
}

/// Loads `people`'s invitations, access and pending access requests for each already locked Genie.
pub async fn load<'a>(
    tx: &Tx<'a>,
    genies: &[GenieId],
    people: People<'_>,
) -> Result<Vec<Roster<'a>>> {
    if genies.is_empty() {
        return Ok(Vec::new());
    }
    let scopes = to_string(&column(genies, |&id| scope(None, Target::Genie(id), people)))?;
    let loaded = query(tx.conn, &scopes).await?;
    Ok(loaded.into_iter().map(|loaded| loaded.into_roster(tx.keyring)).collect())
}

pub async fn load_one<'a>(tx: &Tx<'a>, genie: GenieId, people: People<'_>) -> Result<Roster<'a>> {
    load(tx, &[genie], people).await?.pop().ok_or_else(Error::no_genie)
}

/// Returns the database's current time, and a row id for a new grant (a share link).
pub async fn allocate_grant(conn: &Conn) -> Result<(Timestamp, i64)> {
    conn.one(select((clock_timestamp(), nextval("agent_access_grants_id_seq")))).await
}

/// A result row of `load.sql`: all that is needed to edit some people's access to one Genie.
#[macro_rules_derive(SqlRow!)]
#[derive(Queryable)]
pub(super) struct Loaded {
    /// The 1-based position, in the query's input, of the set of people that this row describes.
    pub place: i64,
    genie: GenieId,
    is_personal: bool,
    solution: Option<String>,
    profiles: Vec<Nested<(Uuid, Option<Email>)>>,
    grants: Vec<Nested<Grant>>,
    agent_users: Vec<Nested<AgentUser>>,
    requests: Vec<Nested<AccessRequest>>,
    admissions: Vec<Nested<(Uuid, Vec<i64>)>>,
    blocks: Vec<Nested<Block>>,
    now: Timestamp,
    admission_id: i64,
    grant_ids: Vec<i64>,
}

async fn query(conn: &Conn, scopes: &str) -> Result<Vec<Loaded>> {
    conn.rows(Sql::new(include_str!("sql/load.sql")).bind(scopes)).await
}

impl Loaded {
    pub fn into_locked<'a>(
        mut self,
        actor: &Actor,
        genie: Genie,
        keyring: &'a Keyring,
    ) -> Result<Locked<'a>> {
        let (genie, is_personal) = (ownership::check(actor, genie)?, self.is_personal);
        let solution = self.solution.take();
        Ok(Locked { genie, is_personal, solution, roster: self.into_roster(keyring) })
    }

    fn into_roster(self, keyring: &Keyring) -> Roster<'_> {
        let Self { now, admission_id, grant_ids, .. } = self;
        let allocated = Allocated { now, admission_id, grant_ids };
        let profiles: Vec<_> = self.profiles.into_iter().map(|Nested(profile)| profile).collect();
        let mut roster = Roster::new(self.genie, &profiles, allocated, keyring);
        self.grants.into_iter().for_each(|Nested(grant)| roster.include_grant(grant));
        self.agent_users.into_iter().for_each(|Nested(user)| roster.include_agent_user(user));
        self.requests.into_iter().for_each(|Nested(request)| roster.include_request(request));
        roster.admissions.extend(self.admissions.into_iter().map(|Nested(of_user)| of_user));
        for Nested(Block { id, email }) in self.blocks {
            roster.blocks.entry(id).or_insert(email);
        }
        roster
    }
}
