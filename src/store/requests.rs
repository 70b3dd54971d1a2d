//! Requests for access.

use diesel::sql_types::Text;

use super::listing::{self, Listing, Page};
use super::ownership::Target;
use super::people;
use super::prelude::*;

pub async fn find(conn: &Conn, id: Uuid) -> Result<AccessRequest> {
    let found = conn.optional(requests::table.find(id).select(AccessRequest::as_select())).await?;
    found.ok_or_else(|| Target::Request(id).missing())
}

pub async fn is_pending(conn: &Conn, genie: GenieId, email: &Email) -> Result<bool> {
    let theirs =
        requests::table.filter(requests::agent_id.eq(genie).and(requests::email.eq(email)));
    conn.one(select(exists(theirs.filter(requests::solution.is_null())))).await
}

/// Each request comes with whether its address has access now.
pub async fn list(
    listing: Listing<'_>,
    genie: GenieId,
    status: Option<&str>,
    search: Option<&str>,
) -> Result<Page<(AccessRequest, bool)>> {
    let ways = people::live_ways_of_address(
        "agent_access_requests.agent_id",
        "agent_access_requests.email",
    );
    let has_access = diesel::dsl::sql::<sql_types::Bool>(&format!("EXISTS ({ways})"));
    let mut rows = requests::table
        .filter(requests::agent_id.eq(genie))
        .select((requests::seq, (AccessRequest::as_select(), has_access)))
        .into_boxed();
    if let Some(status) = status {
        let stored =
            diesel::dsl::sql::<Text>("coalesce(agent_access_requests.solution, 'pending')");
        rows = rows.filter(stored.eq(status));
    }
    if let Some(search) = search {
        let words = "concat_ws(' ', agent_access_requests.email, agent_access_requests.message)";
        rows = rows.filter(listing::mentions(words, search));
    }
    listing.load(Target::Genie(genie), rows).await
}
