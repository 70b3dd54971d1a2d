//! Genies.

use super::clock::unexpired;
use super::grants::has_token;
use super::listing;
use super::ownership::OwnedGenie;
use super::prelude::*;
use super::sweeps::{self as sweeping, Leftovers};
use crate::db::lookup::Lookup;
use crate::domain::caller::Actor;
use crate::domain::names::UrlName;
use crate::domain::paging::{More, Paging};

/// Ways to name a Genie. Those that are given must agree.
#[derive(Clone, Copy, Default)]
pub struct Named<'a> {
    pub id: Option<GenieId>,
    pub url_name: Option<&'a str>,
    pub token: Option<&'a Digest>,
}

impl Named<'_> {
    pub fn by_id(id: GenieId) -> Self {
        Self { id: Some(id), ..Self::default() }
    }

    /// `None` if no name is given.
    fn condition<'a>(&self) -> Option<Part<'a>>
    where
        Self: 'a,
    {
        let by_token = self.token.map(|token| {
            let grant = grants::table.filter(has_token(Some(token))).select(grants::agent_id);
            Box::new(compose("agents.id = ({})", [Box::new(grant)])) as Part
        });
        let by_id = self.id.map(|id| Box::new(agents::id.eq(id)) as Part);
        let by_url_name = self.url_name.map(|name| Box::new(agents::url_name.eq(name)) as Part);
        let both = |a, b| Box::new(compose("{} AND {}", [a, b])) as Part;
        [by_token, by_id, by_url_name].into_iter().flatten().reduce(both)
    }

    async fn load(self, conn: &Conn, locking: &str) -> Result<Option<Genie>> {
        let Some(condition) = self.condition() else { return Ok(None) };
        let genie = compose(
            format!("SELECT {{}} FROM agents WHERE {{}} {locking}"),
            [columns::<Genie>(), condition],
        );
        conn.optional(genie.returning::<Columns<Genie>>()).await
    }
}

/// Asks for the id of the Genie that has this URL name, in a batch with checks.
pub struct WithUrlName(pub UrlName);

impl Lookup for WithUrlName {
    type Columns = sql_types::Uuid;
    type Row = GenieId;
    type Answer = Option<GenieId>;

    fn query<'a>(named: &'a [&'a Self]) -> Statement<'a> {
        compose(
            "SELECT named.position, found.id
             FROM unnest({}) WITH ORDINALITY AS named (url_name, position), LATERAL (
                 SELECT agents.id FROM agents WHERE agents.url_name = named.url_name OFFSET 0) AS found",
            [value(column(named, |genie| genie.0.as_str()))],
        )
    }

    fn add(found: &mut Option<GenieId>, id: GenieId) {
        *found = Some(id);
    }
}

pub async fn find(conn: &Conn, named: Named<'_>) -> Result<Option<Genie>> {
    named.load(conn, "").await
}

pub async fn lock(conn: &Conn, named: Named<'_>) -> Result<Option<Genie>> {
    named.load(conn, "FOR NO KEY UPDATE").await
}

/// Locks the Genies on which an address has a live grant that is waiting to bind.
pub async fn lock_inviting(conn: &Conn, email: &Email) -> Result<Vec<GenieId>> {
    let waiting = grants::table
        .filter(grants::email.eq(email).and(grants::user_id.is_null()))
        .filter(unexpired(grants::expires_at));
    lock_each(conn, Box::new(waiting.select(grants::agent_id))).await
}

/// Locks the Genies on which a profile has a way in, or one of the addresses has a grant.
pub async fn lock_knowing(
    conn: &Conn,
    user: Option<Uuid>,
    emails: &[Email],
) -> Result<Vec<GenieId>> {
    let as_agent_user = agent_users::table
        .filter(agent_users::user_id.nullable().eq(user))
        .select(agent_users::agent_id);
    let as_admitted =
        admissions::table.filter(admissions::user_id.eq(user)).select(admissions::agent_id);
    let as_invited = grants::table.filter(grants::email.eq_any(emails)).select(grants::agent_id);
    let ids = compose(
        "{} UNION {} UNION {}",
        [Box::new(as_agent_user), Box::new(as_admitted), Box::new(as_invited)],
    );
    lock_each(conn, Box::new(ids)).await
}

/// In the order of their ids, so that two of these can't deadlock.
async fn lock_each(conn: &Conn, ids: Part<'_>) -> Result<Vec<GenieId>> {
    let genies = compose(
        "SELECT agents.id FROM agents WHERE agents.id = ANY (ARRAY ({})) ORDER BY agents.id FOR NO KEY UPDATE",
        [ids],
    );
    conn.rows(genies.returning::<sql_types::Uuid>()).await
}

pub async fn any_owned_by(conn: &Conn, owner: Uuid) -> Result<bool> {
    conn.one(select(exists(agents::table.filter(agents::owner_id.eq(owner))))).await
}

/// Each Genie comes with how many pending requests it has.
pub async fn list(conn: &Conn, actor: &Actor, paging: Paging) -> Result<(Vec<(Genie, i64)>, More)> {
    let pending =
        requests::table.filter(requests::agent_id.eq(agents::id).and(requests::solution.is_null()));
    let pending = pending.count().single_value().assume_not_null();
    let mut rows = agents::table.select((agents::seq, (Genie::as_select(), pending))).into_boxed();
    if !actor.manages_every_genie() {
        rows = rows.filter(agents::owner_id.eq(actor.id));
    }
    listing::page(conn, paging, rows).await
}

pub fn add(tx: &mut Tx, genie: &Genie) -> Result<()> {
    tx.write(insert_into(agents::table).values(genie))
}

/// Queries reach a Genie's other rows only through this one, so those can be swept later.
pub fn remove(tx: &mut Tx, genie: &OwnedGenie) -> Result<()> {
    tx.write(delete(agents::table.find(genie.id)))?;
    let owing = sweeps::table.filter(sweeps::agent_id.eq(genie.id).and(sweeps::owes_events));
    tx.write(update(owing).set(sweeps::owes_events.eq(false)))?;
    sweeping::start(tx, genie.id, Leftovers::WholeGenie)
}
