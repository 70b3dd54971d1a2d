//! Finding and ending admissions. Their passes go with them, and their uses stay spent.

use diesel::BoxableExpression;
use diesel::sql_types::{Nullable, Text};
use schemars::JsonSchema;
use serde::Serialize;

use super::ending::{Range, ending};
use super::grants::has_token;
use super::last_visits;
use super::leftovers::is_in_force;
use super::listing::{Listing, Page};
use super::ownership::Target;
use super::passes;
use super::prelude::*;
use super::sweeps::{self, AT_ONCE, Leftovers};
use crate::db::deadline;
use crate::domain::ids::RowId;

/// One visitor's entry by a grant.
#[derive(Serialize, JsonSchema, Queryable)]
pub struct Admission {
    id: i64,
    /// Null for a visitor who wasn't signed in.
    user_id: Option<Uuid>,
    /// That profile's name, or else its address.
    profile_name: Option<String>,
    /// The address that they proved, or else their personal link's.
    email: Option<Email>,
    created_at: Timestamp,
    last_seen_at: Timestamp,
}

pub async fn list(listing: Listing<'_>, grant: RowId) -> Result<Page<Admission>> {
    let its_grant = grants::table.find(grant.0);
    let after = its_grant.select(grants::admissions_after).single_value();
    let email = coalesce(admissions::email, its_grant.select(grants::email).single_value());
    let profile = profiles::table.filter(profiles::id.nullable().eq(admissions::user_id));
    let name = profile.select(coalesce(profiles::full_name, profiles::email)).single_value();
    let [own, of_profile] = ["admissions.id", "admissions.user_id"]
        .map(|key| last_visits::lookup("admissions.agent_id", key));
    let last_seen = format!("greatest(admissions.created_at, {own}, {of_profile})");
    let last_seen = diesel::dsl::sql::<sql_types::Timestamptz>(&last_seen);
    let rows = admissions::table
        .filter(admissions::grant_id.eq(grant.0).and(admissions::id.nullable().gt(after)))
        .select((
            admissions::id,
            (admissions::id, admissions::user_id, name, email, admissions::created_at, last_seen),
        ));
    listing.load(Target::Grant(grant), rows).await
}

diesel::define_sql_function!(fn coalesce(a: Nullable<Text>, b: Nullable<Text>) -> Nullable<Text>);

/// False for an admission whose profile has given its address up. It stays with the profile.
pub(super) const KEEPS_ITS_ADDRESS: &str = "NOT EXISTS (
    SELECT FROM former_addresses AS former JOIN profiles AS mover ON mover.id = former.user_id
    WHERE former.user_id = admissions.user_id AND former.email = admissions.email
      AND mover.email IS DISTINCT FROM former.email OFFSET 0)";

/// The admission by a token's grant that `email` has or, without one, that `user`'s address has.
pub async fn of_address(
    conn: &Conn,
    token: Option<&Digest>,
    (email, user): (Option<&Email>, Option<Uuid>),
) -> Result<Option<i64>> {
    if token.is_none() || (email.is_none() && user.is_none()) {
        return Ok(None);
    }
    let grant = grants::table.filter(has_token(token));
    let admission = compose(
        "SELECT theirs.id FROM ({}) AS link (id, agent_id, admissions_after), LATERAL (
             SELECT admissions.id, admissions.grant_id
             FROM admissions WHERE {} AND admissions.agent_id = link.agent_id AND admissions.email =
                 coalesce({}, (SELECT profiles.email FROM profiles WHERE profiles.id = {}))
             OFFSET 0) AS theirs
         WHERE theirs.grant_id = link.id AND theirs.id > link.admissions_after
         ORDER BY theirs.id LIMIT 1",
        [
            Box::new(grant.select((grants::id, grants::agent_id, grants::admissions_after))),
            Box::new(sql(KEEPS_ITS_ADDRESS)),
            value(email),
            value(user),
        ],
    );
    conn.optional(admission.returning::<sql_types::BigInt>()).await
}

/// Makes an address's admission a profile's too, unless it already is one's.
pub fn give_to(tx: &mut Tx, admission: Option<i64>, user: Uuid) -> Result<()> {
    let unclaimed = admissions::id.nullable().eq(admission).and(admissions::user_id.is_null());
    tx.write(update(admissions::table.filter(unclaimed)).set(admissions::user_id.eq(user)))
}

/// When a profile leaves an address, it keeps the admissions that the address got while it wasn't
/// signed in. Otherwise their passes would come to stand for the address's next holder.
pub(super) fn take_along(tx: &mut Tx, user: Uuid, left: &Email) -> Result<()> {
    let take = sql("
        UPDATE admissions SET user_id = $1 WHERE admissions.email = $2 AND admissions.user_id IS NULL
          AND NOT EXISTS (
              SELECT FROM admissions AS twin
              WHERE (twin.user_id, twin.agent_id, twin.grant_id) = ($1, admissions.agent_id, admissions.grant_id)
              OFFSET 0)
          AND admissions.id > (SELECT grants.admissions_after FROM agent_access_grants AS grants
                               WHERE grants.id = admissions.grant_id)");
    tx.write(take.bind(user).bind(left))
}

pub enum Address<'a> {
    Given(&'a Email),
    OfProfile(Uuid),
}

/// The admissions on a Genie for which an address was proved with no profile signed in.
pub async fn without_profile(
    conn: &Conn,
    address: Address<'_>,
    genie: GenieId,
) -> Result<Vec<i64>> {
    let email: Box<dyn BoxableExpression<admissions::table, Pg, SqlType = Nullable<Text>>> =
        match address {
            Address::Given(email) => Box::new(email.into_sql::<Nullable<Text>>()),
            Address::OfProfile(id) => {
                Box::new(profiles::table.find(id).select(profiles::email).single_value())
            }
        };
    let theirs = admissions::table
        .filter(admissions::email.eq(email).and(admissions::agent_id.eq(genie)))
        .filter(admissions::user_id.is_null().and(is_in_force()));
    conn.rows(theirs.select(admissions::id)).await
}

/// The ids of a profile's admissions, each with its Genie: on one Genie, or on all.
pub async fn of_profile(
    conn: &Conn,
    user: Uuid,
    genie: Option<GenieId>,
) -> Result<Vec<(GenieId, i64)>> {
    let theirs = admissions::table
        .filter(admissions::user_id.eq(user).and(is_in_force()))
        .select((admissions::agent_id, admissions::id));
    match genie {
        Some(genie) => conn.rows(theirs.filter(admissions::agent_id.eq(genie))).await,
        None => conn.rows(theirs).await,
    }
}

/// Makes room for a profile's new admission, where its earlier one hasn't been swept yet.
pub async fn sweep_earlier(conn: &Conn, user: Option<Uuid>, grant: &Grant) -> Result<()> {
    let Some(user) = user.filter(|_| grant.admissions_after > 0) else { return Ok(()) };
    let earlier = compose(
        "SELECT theirs.id FROM ({} OFFSET 0) AS theirs WHERE theirs.id <= {}",
        [
            Box::new(
                admissions::table
                    .filter(
                        admissions::user_id.eq(user).and(admissions::agent_id.eq(grant.agent_id)),
                    )
                    .filter(admissions::grant_id.eq(grant.id))
                    .select(admissions::id),
            ),
            value(grant.admissions_after),
        ],
    );
    // The event is in the name of whoever renewed the grant.
    let actor = sql("(SELECT sweeps.actor_id FROM sweeps
                      WHERE sweeps.agent_id = ended.agent_id AND sweeps.owes_events
                        AND sweeps.grant_id = ended.grant_id AND sweeps.through_id >= ended.id
                      ORDER BY sweeps.through_id LIMIT 1)");
    conn.execute(ending(Box::new(earlier), Box::new(actor))).await.map(drop)
}

pub(super) fn end(tx: &mut Tx, ids: &[i64]) -> Result<()> {
    deadline::allow_for_writes(ids.len());
    end_chosen(tx, || Box::new(compose("SELECT unnest({})", [value(ids)])))
}

/// Deletes the first few now, and leaves any others to the sweeper.
pub(super) fn end_range(tx: &mut Tx, genie: GenieId, range: Range) -> Result<()> {
    end_chosen(tx, || range.first(AT_ONCE))?;
    sweeps::queue(tx, genie, Leftovers::Admissions { range, owes_events: true })
}

pub(super) fn end_chosen<'a>(tx: &mut Tx, ids: impl Fn() -> Part<'a>) -> Result<()> {
    passes::allow_for_admissions(tx, ids())?;
    tx.write(ending(ids(), value(tx.actor_id)))
}
