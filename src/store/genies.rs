use diesel::prelude::CombineDsl;
use diesel::query_builder::QueryFragment;

use super::former_genies::Parting;
use super::ownership::OnGenie;
use super::prelude::*;
use crate::db::batch::Batched;
use crate::domain::budget::Unit;
use crate::domain::names::UrlName;
use crate::domain::paging::More;
use crate::rules::changes::Changes;

/// Identifies a Genie by id, URL slug or share link token. All that are set must match one Genie.
#[derive(Clone, Copy, Default)]
pub struct Named<'a> {
    pub id: Option<GenieId>,
    pub url_name: Option<&'a str>,
    pub token: Option<&'a Digest>,
}

impl<'a> Named<'a> {
    pub fn by_id(id: GenieId) -> Self {
        Self { id: Some(id), ..Self::default() }
    }

    /// Builds the SQL condition that selects the Genie, or `None` if no token, id or name is set.
    pub(super) fn condition(self) -> Option<OnGenie<'a, Nullable<Bool>>> {
        let given: [Option<OnGenie<_>>; 3] = [
            self.token.map(|token| Box::new(agents::id.nullable().eq(genie_of_token(token))) as _),
            self.id.map(|id| Box::new(agents::id.nullable().eq(id)) as _),
            self.url_name.map(|name| Box::new(agents::url_name.nullable().eq(name)) as _),
        ];
        given.into_iter().flatten().reduce(|one, other| Box::new(one.and(other)))
    }
}

/// A lookup of a Genie's id by URL slug, made whenever a reverse proxy has us authorise a request.
pub struct WithUrlName(pub UrlName);

impl Batched for WithUrlName {
    type Answer = Option<GenieId>;

    async fn answer_all(conn: &Conn, names: &[&Self]) -> Result<Vec<Self::Answer>> {
        let names = column(names, |name| name.0.as_str());
        let named = agents::table.filter(agents::url_name.eq_any(&names));
        let found: Vec<(String, GenieId)> =
            conn.rows(named.select((agents::url_name, agents::id))).await?;
        Ok(column(&names, |name| found.iter().find(|genie| genie.0 == *name).map(|genie| genie.1)))
    }
}

pub async fn find(conn: &Conn, named: Named<'_>) -> Result<Option<Genie>> {
    let Some(is_named) = named.condition() else { return Ok(None) };
    conn.optional(agents::table.filter(is_named).select(Genie::as_select())).await
}

/// Locks a Genie's row with no ownership check. API calls by its owner use `ownership::lock`.
pub async fn lock(conn: &Conn, named: Named<'_>) -> Result<Option<Genie>> {
    let Some(is_named) = named.condition() else { return Ok(None) };
    conn.optional(agents::table.filter(is_named).select(Genie::as_select()).for_no_key_update())
        .await
}

/// Locks the Genies that a user's change to the address `new` affects: those that have invited one
/// of `emails`, and those that have blocked `new` or the user.
pub async fn lock_inviting_or_blocking(
    conn: &Conn,
    user: Uuid,
    new: &Email,
    emails: &[Email],
) -> Result<Vec<GenieId>> {
    let invited = invitations::table.filter(invitations::email.eq_any(emails));
    let of_address = blocks::table.filter(blocks::mailbox.eq(mailbox_of(new)));
    let theirs = blocked_profiles::table.filter(blocked_profiles::user_id.eq(user));
    let of_user =
        blocks::table.filter(IsAmong(blocks::id, theirs.select(blocked_profiles::block_id)));
    let ids = invited.select(invitations::agent_id).union(of_address.select(blocks::agent_id));
    lock_each(conn, ids.union(of_user.select(blocks::agent_id))).await
}

/// Returns the owner of each of these Genies.
pub(super) async fn owners(conn: &Conn, genies: &[GenieId]) -> Result<Vec<(GenieId, Uuid)>> {
    let genies = agents::table.filter(agents::id.eq_any(genies));
    conn.rows(genies.select((agents::id, agents::owner_id))).await
}

/// Locks the Genies that `user` was added or let in to, or that have invited one of `emails`.
pub async fn lock_knowing(
    conn: &Conn,
    user: Option<Uuid>,
    emails: &[Email],
) -> Result<Vec<GenieId>> {
    let added = agent_users::table.filter(agent_users::user_id.nullable().eq(user));
    let admitted = admissions::table.filter(admissions::user_id.eq(user));
    let invited = grants::table.filter(grants::email.eq_any(emails));
    let ids = added.select(agent_users::agent_id).union(admitted.select(admissions::agent_id));
    lock_each(conn, ids.union(invited.select(grants::agent_id))).await
}

/// Locks Genies in the order of their ids, so that two such statements can't deadlock.
async fn lock_each(conn: &Conn, ids: impl QueryFragment<Pg>) -> Result<Vec<GenieId>> {
    let genies = agents::table.filter(IsAmong(agents::id, ids)).order(agents::id);
    conn.rows(genies.select(agents::id).for_no_key_update()).await
}

pub async fn any_owned_by(conn: &Conn, owner: Uuid) -> Result<bool> {
    conn.one(select(exists(agents::table.filter(agents::owner_id.eq(owner))))).await
}

/// Returns the unit (messages or tokens) in which a Genie's usage is limited. It is `None` if the
/// Genie has no limit, and has never had a share link or user with an allowance.
pub async fn unit_of_limits(conn: &Conn, genie: GenieId) -> Result<Option<Unit>> {
    conn.optional(agents::table.find(genie).filter(has_limits()).select(agents::unit)).await
}

#[diesel::dsl::auto_type]
fn has_limits() -> _ {
    let none: i64 = 0;
    let daily = agents::wide_visitor_daily_limit.gt(none).or(agents::wide_daily_limit.gt(none));
    daily.or(agents::monthly_limit.gt(none)).or(agents::has_allowances)
}

/// Lists the Genies that the API caller manages, each with its count of pending access requests,
/// and any reason why our reverse proxy can't enforce the Genie's usage limits.
pub async fn list(
    Listing { conn, actor, paging }: Listing<'_>,
) -> Result<(Vec<(Genie, i64, Option<String>)>, More)> {
    let gap = case_when(has_limits(), guard_gap(agents::id, agents::unit));
    let pending =
        requests::table.filter(requests::agent_id.eq(agents::id).and(requests::solution.is_null()));
    let pending = pending.count().single_value().assume_not_null();
    let mut rows = agents::table.into_boxed();
    if let Some(owner) = actor.manager() {
        rows = rows.filter(agents::owner_id.eq(owner));
    }
    Ok(paging.page(
        conn.rows(page!(paging, rows, agents::seq => (Genie::as_select(), pending, gap))).await?,
    ))
}

pub fn add(tx: &mut Tx, genie: &Genie) -> Result<()> {
    tx.write(insert_into(agents::table).values(genie))
}

/// Waits for any transaction that is storing the Genie's usage counts or admitting a visitor, and
/// keeps out new ones. Such transactions don't take the lock that owners' changes take. A deletion
/// or transfer needs this one, so that none of their rows and events come after its own.
pub fn await_visitors(tx: &mut Tx, genie: GenieId) -> Result<()> {
    tx.write(select(pg_advisory_xact_lock(tally_lock(genie))))?;
    tx.write(agents::table.find(genie).select(agents::id).for_update())
}

/// Deletes the Genie's row, and queues the Genie's rows in other tables for background deletion.
/// Those rows can wait, because no query returns them once the Genie's row is gone.
pub fn remove(tx: &mut Tx, genie: &OwnedGenie) -> Result<()> {
    await_visitors(tx, genie.id)?;
    let owing = sweeps::table.filter(sweeps::agent_id.eq(genie.id).and(sweeps::owes_events));
    tx.write(update(owing).set(sweeps::owes_events.eq(false)))?;
    // The event is stored while the Genie's row still says whose webhooks are to be called.
    tx.store(Changes::of_deleted_genie(genie))?;
    super::former_genies::add(tx, genie, Parting::Deleted)?;
    tx.write(delete(agents::table.find(genie.id)))?;
    super::sweeps::start_for_genie(tx, genie.id)
}
