//! Queries on admissions. An admission records that a share link let one visitor in to a Genie.

use admissions_in_force as in_force;
use diesel::query_builder::QueryFragment;
use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;

/// The record that one visitor was let in to a Genie by a share link.
#[derive(Serialize, JsonSchema, Queryable)]
pub struct Admission {
    id: i64,
    /// The id of the user who redeemed the share link, or null if they weren't signed in.
    user_id: Option<Uuid>,
    /// The account name of the user who redeemed the share link, or else their email address.
    profile_name: Option<String>,
    /// The email that the visitor verified, or else the one that their invite link was made for.
    email: Option<Email>,
    created_at: Timestamp,
    last_seen_at: Timestamp,
}

pub async fn list(listing: Listing<'_>, grant: RowId) -> Result<Page<Admission>> {
    use in_force::{address, agent_id, created_at, id, user_id};

    let profile = profiles::table.filter(profiles::id.nullable().eq(user_id));
    let name =
        profile.select(coalesce::<Nullable<Text>, _, _>(profiles::full_name, profiles::email));
    let last_visit = last_visit(agent_id, visitor_keys(user_id, None::<Email>, id.nullable()));
    let last_seen = greatest::<Nullable<Timestamptz>, _, _>(created_at.nullable(), last_visit);
    let row = (id, user_id, name.single_value(), address, created_at, last_seen.assume_not_null());
    // The `in_force` view implies this id bound. Stating it lets the index scan skip revoked rows.
    let ended_through = grants::table.find(grant.0).select(grants::admissions_after).into_boxed();
    let rows = in_force::table.filter(in_force::grant_id.eq(grant.0));
    let rows = rows.filter(id.nullable().gt(ended_through.single_value()));
    page!(listing, Target::Grant(grant), rows, id => row).await
}

#[diesel::dsl::auto_type(no_type_alias)]
fn proved() -> _ {
    let columns: diesel::dsl::AsSelect<ProvedAdmission, Pg> = ProvedAdmission::as_select();
    in_force::table.filter(in_force::counts_for_address).select(columns)
}

/// Finds the redemptions of one Genie's share links in which the visitor verified `email`, unless
/// they have since changed their account to another address.
pub async fn of_address(
    conn: &Conn,
    genie: GenieId,
    email: &Email,
) -> Result<Vec<ProvedAdmission>> {
    conn.rows(proved().filter(in_force::email.eq(email).and(in_force::agent_id.eq(genie)))).await
}

/// Finds the redemptions of any existing Genie's share links in which the visitor verified one of
/// `emails`, unless they have since changed their account to another address.
pub async fn of_addresses(conn: &Conn, emails: &[Email]) -> Result<Vec<ProvedAdmission>> {
    let genie = agents::table.filter(agents::id.eq(in_force::agent_id)).select(agents::id);
    let genie_exists = genie.single_value().is_not_null();
    conn.rows(proved().filter(in_force::email.eq_any(emails).and(genie_exists))).await
}

/// Returns the row ids of the anonymous redemptions of a Genie's personal links that were sent to
/// `emails`, but only where the link's user has since changed to another email address. It finds
/// none unless `actor` manages the Genie.
pub async fn by_left_links(
    conn: &Conn,
    actor: &Actor,
    genie: GenieId,
    emails: &[Email],
) -> Result<Vec<i64>> {
    let query = Sql::new(include_str!("sql/left_link_admissions.sql"));
    conn.rows(query.bind(genie).bind(actor.manager()).bind(emails)).await
}

/// Finds a visitor's earlier redemptions of share links to the Genie that the link `token` opens:
/// those in which they verified `email` or, if it is `None`, the signed-in user's email address.
pub async fn to_come_back_by(
    conn: &Conn,
    token: Option<&Digest>,
    email: Option<&Email>,
    signed_in: Option<Uuid>,
) -> Result<Vec<ProvedAdmission>> {
    if token.is_none() || (email.is_none() && signed_in.is_none()) {
        return Ok(Vec::new());
    }
    let address = coalesce::<Nullable<Text>, _, _>(email, address_of(signed_in));
    let person = coalesce::<Nullable<sql_types::Uuid>, _, _>(signed_in, profile_with(address));
    let is_same_genie = in_force::agent_id.nullable().eq(genie_of_token(token));
    let theirs = proved()
        .filter(in_force::email.eq(address).and(is_same_genie))
        .filter(in_force::profile_id.is_not_distinct_from(person));
    conn.rows(theirs).await
}

/// Assigns an admission (the record of redeeming a share link) to `user`, unless it has a user.
pub fn give_to(tx: &mut Tx, admission: Option<i64>, user: Uuid) -> Result<()> {
    let unclaimed = admissions::id.nullable().eq(admission).and(admissions::user_id.is_null());
    tx.write(update(admissions::table.filter(unclaimed)).set(belonging_to(user)))
}

/// Builds the statement that assigns to `user` the share link redemptions made while signed out with
/// `left`, the address that `user` is giving up. Otherwise its next holder would inherit them.
pub(super) fn taking_along(user: Uuid, left: &Email) -> impl QueryFragment<Pg> {
    let unclaimed = admissions::email.eq(left).and(admissions::user_id.is_null());
    update(admissions::table.filter(unclaimed)).set(belonging_to(user))
}

#[diesel::dsl::auto_type(no_type_alias)]
fn belonging_to(user: Uuid) -> _ {
    (admissions::user_id.eq(user), admissions::is_addressee.eq(false))
}
