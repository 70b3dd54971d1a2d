use super::pages::ListedGrant;
use super::prelude::*;
use super::search::mentions;

pub async fn find(conn: &Conn, id: Option<i64>) -> Result<Option<Link>> {
    conn.optional(grants::table.filter(grants::id.nullable().eq(id)).select(Link::as_select()))
        .await
}

/// Finds the share link that has this token, or into which the token's original link was merged.
pub async fn with_token(conn: &Conn, token: Option<&Digest>) -> Result<Option<Link>> {
    let Some(token) = token else { return Ok(None) };
    let link = grants::table.filter(grants::token_digest.eq(unaliased(token)));
    conn.optional(link.select(Link::as_select())).await
}

/// Finds the personal link for `email`, and locks it so that it can't be revoked before the commit.
pub async fn hold_for_address(conn: &Conn, genie: GenieId, email: &Email) -> Result<Option<Link>> {
    let link = grants::table.filter(grants::email.eq(email).and(grants::agent_id.eq(genie)));
    conn.optional(link.select(Link::as_select()).for_share()).await
}

/// Returns the name of the user who made the share link that has this token.
pub async fn name_of_giver(conn: &Conn, token: Option<&Digest>) -> Result<Option<String>> {
    let Some(token) = token else { return Ok(None) };
    let giver = profiles::table.filter(profiles::id.eq(grants::granted_by));
    let link = grants::table.filter(grants::token_digest.eq(unaliased(token)));
    let name = giver.select(profiles::full_name).single_value();
    Ok(conn.optional(link.select(name)).await?.flatten())
}

/// Selects the columns of a `ListedGrant`.
macro_rules! listed_columns {
    () => {{
        let last_seen = greatest::<Nullable<Timestamptz>, _, _>(
            last_visit(grants::agent_id, array((grants::email,))),
            last_visit_of_addressee(grants::agent_id, grants::email, grants::user_id),
        );
        (grants::all_columns, unexpired(grants::expires_at), last_seen)
    }};
}

pub async fn list_matching(
    listing: Listing<'_>,
    genie: GenieId,
    personal: Option<bool>,
    search: Option<&str>,
    external_id: Option<&str>,
) -> Result<Page<ListedGrant>> {
    let mut rows = grants::table.filter(grants::agent_id.eq(genie)).into_boxed();
    if let Some(personal) = personal {
        rows = rows.filter(is_personal(grants::email, grants::user_id).eq(personal));
    }
    if let Some(external_id) = external_id {
        // The subquery has no order, so that Postgres looks the id up and doesn't walk the Genie's links.
        let has_it = grants::external_id.eq(external_id).and(grants::agent_id.eq(genie));
        let link = grants::table.filter(has_it).select(grants::id).into_boxed();
        rows = rows.filter(grants::id.nullable().eq(link.single_value()));
    }
    if let Some(search) = search {
        rows = rows.filter(mentions(array((grants::label.nullable(), grants::email)), search));
    }
    page!(listing, Target::Genie(genie), rows, grants::id => listed_columns!()).await
}

/// Finds one share link, with all that a listing shows of it.
pub async fn find_listed(conn: &Conn, id: RowId) -> Result<Option<ListedGrant>> {
    conn.optional(grants::table.find(id.0).select(listed_columns!())).await
}

pub(super) fn merge(tx: &mut Tx, from: &Grant, into: &Grant) -> Result<()> {
    let earlier = token_aliases::table.filter(token_aliases::token_digest.eq(&from.token_digest));
    tx.write(update(earlier).set(token_aliases::token_digest.eq(&into.token_digest)))?;
    tx.write(insert_into(token_aliases::table).values((
        token_aliases::alias_digest.eq(&from.token_digest),
        token_aliases::token_digest.eq(&into.token_digest),
    )))?;
    let moved = admissions_in_force::table.filter(admissions_in_force::grant_id.eq(from.id));
    let moved =
        admissions::table.filter(IsAmong(admissions::id, moved.select(admissions_in_force::id)));
    tx.write(update(moved).set(admissions::grant_id.eq(into.id)))
}
