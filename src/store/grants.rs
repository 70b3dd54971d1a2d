//! Grants.

use diesel::sql_types::Bool;

use super::ending::Range;
use super::listing::{Listing, Page};
use super::ownership::Target;
use super::prelude::*;
use super::sweeps::{self, Leftovers};
use crate::domain::ids::RowId;

pub async fn find(conn: &Conn, id: RowId) -> Result<Grant> {
    let found = conn.optional(grants::table.find(id.0).select(Grant::as_select())).await?;
    found.ok_or_else(|| Target::Grant(id).missing())
}

/// The grant as it is once visitors can no longer change its count.
pub async fn lock(conn: &Conn, id: RowId) -> Result<Grant> {
    let grant = grants::table.find(id.0).select(Grant::as_select()).for_no_key_update();
    conn.optional(grant).await?.ok_or_else(|| Target::Grant(id).missing())
}

pub async fn with_token(conn: &Conn, token: Option<&Digest>) -> Result<Option<Grant>> {
    let Some(token) = token else { return Ok(None) };
    conn.optional(grants::table.filter(grants::token_digest.eq(token)).select(Grant::as_select()))
        .await
}

/// Each grant comes with whether it is live.
pub async fn list(
    listing: Listing<'_>,
    genie: GenieId,
    personal: Option<bool>,
) -> Result<Page<(Grant, bool)>> {
    let is_live = diesel::dsl::sql::<Bool>("unexpired(agent_access_grants.expires_at)");
    let mut rows = grants::table
        .filter(grants::agent_id.eq(genie))
        .select((grants::id, (Grant::as_select(), is_live)))
        .into_boxed();
    if let Some(personal) = personal {
        rows =
            rows.filter(grants::email.is_not_null().or(grants::user_id.is_not_null()).eq(personal));
    }
    listing.load(Target::Genie(genie), rows).await
}

pub(super) fn remove(tx: &mut Tx, grant: &Grant) -> Result<()> {
    tx.write(delete(grants::table.find(grant.id)))?;
    let range = Range { grant_id: grant.id, after: grant.admissions_after, through: i64::MAX };
    sweeps::queue(tx, grant.agent_id, Leftovers::Admissions { range, owes_events: false })
}
