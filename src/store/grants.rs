//! Grants.

use diesel::BoxableExpression;
use diesel::sql_types::{Binary, Bool, Nullable};

use super::clock::unexpired;
use super::ending::Range;
use super::last_visits::{self, LastSeen};
use super::listing::{self, Listing, Page};
use super::ownership::Target;
use super::pages::Listed;
use super::prelude::*;
use super::sweeps::{self, Leftovers};
use crate::domain::ids::RowId;

pub async fn find(conn: &Conn, id: RowId) -> Result<Grant> {
    let found = conn.optional(grants::table.find(id.0).select(Grant::as_select())).await?;
    found.ok_or_else(|| Target::Grant(id).missing())
}

/// Locks the grant, so that no visitor changes its count while the write uses it.
pub async fn lock(conn: &Conn, id: RowId) -> Result<Grant> {
    let grant = grants::table.find(id.0).select(Grant::as_select()).for_no_key_update();
    conn.optional(grant).await?.ok_or_else(|| Target::Grant(id).missing())
}

pub async fn with_token(conn: &Conn, token: Option<&Digest>) -> Result<Option<Grant>> {
    let Some(token) = token else { return Ok(None) };
    conn.optional(grants::table.filter(has_token(Some(token))).select(Grant::as_select())).await
}

pub async fn for_address(conn: &Conn, genie: GenieId, email: &Email) -> Result<Option<Grant>> {
    let theirs = grants::table.filter(grants::email.eq(email).and(grants::agent_id.eq(genie)));
    conn.optional(theirs.select(Grant::as_select())).await
}

/// Whether a grant has this token, or has taken over a grant that had it.
pub(super) fn has_token<'a>(
    token: Option<&'a Digest>,
) -> Box<dyn BoxableExpression<grants::table, Pg, SqlType = Nullable<Bool>> + 'a> {
    let aliased = token_aliases::table.filter(token_aliases::alias_digest.nullable().eq(token));
    let aliased = aliased.select(token_aliases::token_digest).single_value();
    Box::new(grants::token_digest.nullable().eq(coalesce(aliased, token)))
}

diesel::define_sql_function!(fn coalesce(a: Nullable<Binary>, b: Nullable<Binary>) -> Nullable<Binary>);

#[derive(Queryable, Selectable)]
#[diesel(table_name = grants)]
pub struct ListedGrant {
    #[diesel(embed)]
    pub grant: Grant,
    #[diesel(select_expression = unexpired(grants::expires_at))]
    pub is_live: bool,
    /// Of a personal grant's address.
    #[diesel(select_expression = last_visits::of("agent_access_grants.agent_id", "agent_access_grants.email"))]
    #[diesel(select_expression_type = LastSeen)]
    pub last_seen_at: Option<Timestamp>,
}

impl Listed for ListedGrant {
    type Columns = (sql_types::BigInt, Columns<Self>);

    fn rows() -> Part<'static> {
        Box::new(grants::table.select((grants::id, Self::as_select())))
    }
}

pub async fn list_matching(
    listing: Listing<'_>,
    genie: GenieId,
    personal: Option<bool>,
    search: Option<&str>,
) -> Result<Page<ListedGrant>> {
    let mut rows = grants::table
        .filter(grants::agent_id.eq(genie))
        .select((grants::id, ListedGrant::as_select()))
        .into_boxed();
    if let Some(personal) = personal {
        rows =
            rows.filter(grants::email.is_not_null().or(grants::user_id.is_not_null()).eq(personal));
    }
    if let Some(search) = search {
        let words = "concat_ws(' ', agent_access_grants.label, agent_access_grants.email)";
        rows = rows.filter(listing::mentions(words, search));
    }
    listing.load(Target::Genie(genie), rows).await
}

pub(super) fn remove(tx: &mut Tx, grant: &Grant) -> Result<()> {
    tx.write(delete(grants::table.find(grant.id)))?;
    let range = Range { grant_id: grant.id, after: grant.admissions_after, through: i64::MAX };
    sweeps::queue(tx, grant.agent_id, Leftovers::Admissions { range, owes_events: false })
}

pub(super) fn merge(tx: &mut Tx, from: &Grant, into: &Grant) -> Result<()> {
    let earlier = token_aliases::table.filter(token_aliases::token_digest.eq(&from.token_digest));
    tx.write(update(earlier).set(token_aliases::token_digest.eq(&into.token_digest)))?;
    tx.write(insert_into(token_aliases::table).values((
        token_aliases::alias_digest.eq(&from.token_digest),
        token_aliases::token_digest.eq(&into.token_digest),
    )))?;
    // A profile has one admission by a grant. If it came in by both, the one gets all its passes.
    let twin = "SELECT twin.id FROM admissions AS twin
                WHERE (twin.user_id, twin.agent_id, twin.grant_id) = (moved.user_id, moved.agent_id, $2)";
    let move_passes = format!(
        "UPDATE passes SET admission_id = ({twin}) FROM admissions AS moved
         WHERE moved.grant_id = $1 AND moved.id > $3 AND passes.admission_id = moved.id AND EXISTS ({twin})"
    );
    let move_admissions = format!(
        "UPDATE admissions AS moved SET grant_id = $2
         WHERE moved.grant_id = $1 AND moved.id > $3 AND NOT EXISTS ({twin})"
    );
    [move_passes, move_admissions].into_iter().try_for_each(|text| {
        tx.write(sql(text).bind(from.id).bind(into.id).bind(from.admissions_after))
    })
}
