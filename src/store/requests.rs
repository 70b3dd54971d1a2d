use super::genies::Named;
use super::prelude::*;
use super::search::mentions;

/// What must be known about a Genie before a new request for access to it is stored.
#[derive(Queryable)]
pub struct Inbox {
    /// Whether the requester's email address already has a pending request for access to the Genie.
    pub has_asked: bool,
    /// Whether the Genie's owner has blocked the requester's email address or user account.
    pub is_blocked: bool,
    pub owners_address: Option<Email>,
    /// How many more access requests the Genie accepts before its pending ones must be recounted.
    pub room: i32,
    pub now: Timestamp,
}

/// Reads what is needed to store a request for access to `genie` from `email`, or else `signed_in`.
pub async fn inbox(
    conn: &Conn,
    genie: Named<'_>,
    email: Option<&Email>,
    signed_in: Option<Uuid>,
) -> Result<Option<Inbox>> {
    let Some(is_named) = genie.condition() else { return Ok(None) };
    let address = coalesce::<Nullable<Text>, _, _>(email, address_of(signed_in));
    let theirs = requests::agent_id.eq(agents::id).and(requests::email.nullable().eq(address));
    let pending =
        requests::table.filter(theirs.and(requests::solution.is_null())).select(requests::id);
    let (has_asked, owner) =
        (pending.single_value().is_not_null(), address_of(agents::owner_id.nullable()));
    let is_blocked = is_blocked(agents::id.nullable(), signed_in, None::<Email>).or(is_blocked(
        agents::id.nullable(),
        None::<Uuid>,
        email,
    ));
    let inbox = (has_asked, is_blocked, owner, agents::room_for_requests, clock_timestamp());
    conn.optional(agents::table.filter(is_named).select(inbox)).await
}

pub async fn count_pending(conn: &Conn, genie: GenieId, most: i32) -> Result<i32> {
    let pending =
        requests::table.filter(requests::agent_id.eq(genie).and(requests::solution.is_null()));
    let counted = conn.execute(pending.select(requests::agent_id).limit(most.into())).await?;
    Ok(counted.try_into().unwrap_or(most))
}

pub fn set_room(tx: &mut Tx, genie: GenieId, room: i32) -> Result<()> {
    tx.write(update(agents::table.find(genie)).set(agents::room_for_requests.eq(room)))
}

/// Lists a Genie's access requests, each with whether the person who asked has access now.
pub async fn list(
    listing: Listing<'_>,
    genie: GenieId,
    status: Option<&str>,
    search: Option<&str>,
) -> Result<Page<(AccessRequest, bool)>> {
    let mut rows = requests::table.filter(requests::agent_id.eq(genie)).into_boxed();
    if let Some(status) = status {
        rows = rows.filter(request_status(requests::solution).eq(status));
    }
    if let Some(search) = search {
        rows =
            rows.filter(mentions(array((requests::email.nullable(), requests::message)), search));
    }
    let row = (AccessRequest::as_select(), has_access(requests::agent_id, requests::email));
    page!(listing, Target::Genie(genie), rows, requests::seq => row).await
}
