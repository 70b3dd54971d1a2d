//! A token's first use makes its profile, and later uses keep it current.

use diesel::sql_types::{Bool, Text};

use super::jwt::{Identity, invalid};
use crate::access::{Context, Services, Tx, locks, people, personal};
use crate::db::prelude::*;
use crate::domain::caller::{Actor, Caller, Credential};
use crate::domain::error::Result;
use crate::domain::names::{Role, WebUrl};
use crate::domain::text::ShortText;

#[derive(Queryable)]
struct Stored {
    role: Role,
    deleted: bool,
    /// Whether the token has news: a name, a picture, or an address that nobody has.
    outdated: bool,
}

pub async fn identify(services: &Services, identity: &Identity) -> Result<Caller> {
    let mut stored = services.db.with(async |conn| compare(conn, identity).await).await?;
    if stored.as_ref().is_none_or(|stored| stored.outdated) {
        let context = Context { services, caller: &Caller::Service };
        stored = context.transaction(async |tx| save(tx, identity).await).await?;
    }
    match stored {
        Some(Stored { role, deleted: false, .. }) => Ok(Caller::Profile(Actor {
            id: identity.id,
            role,
            credential: Credential::Jwt,
            admin_mode: false,
        })),
        _ => Err(invalid("belongs to a profile that has been deleted")),
    }
}

async fn compare(conn: &mut Conn, identity: &Identity) -> Result<Option<Stored>> {
    let compare = sql("
        SELECT role, deleted_at IS NOT NULL,
               deleted_at IS NULL AND coalesce($5 >= claims_issued_at, true) AND (
                   coalesce($2, full_name) IS DISTINCT FROM full_name
                   OR coalesce($3, avatar_url) IS DISTINCT FROM avatar_url
                   OR ($4 IS NOT NULL AND NOT EXISTS (SELECT FROM profiles WHERE email = $4)))
        FROM profiles WHERE id = $1")
    .bind(identity.id)
    .bind(identity.full_name.as_ref().map(ShortText::as_str))
    .bind(identity.avatar_url.as_ref().map(WebUrl::as_str))
    .bind(identity.email.as_ref())
    .bind(identity.issued_at);
    Ok(compare.returning::<(Text, Bool, Bool)>().get_result(conn).await.optional()?)
}

async fn save(tx: &mut Tx<'_>, identity: &Identity) -> Result<Option<Stored>> {
    locks::change_addresses(tx.conn).await?;
    // A role never comes from a token.
    let new = (profiles::id.eq(identity.id), profiles::role.eq("consumer"));
    diesel::insert_into(profiles::table)
        .values(new)
        .on_conflict_do_nothing()
        .execute(tx.conn)
        .await?;
    let stored = compare(tx.conn, identity).await?;
    if !stored.as_ref().is_some_and(|stored| stored.outdated) {
        return Ok(stored);
    }

    sql("UPDATE profiles
         SET full_name = coalesce($2, full_name), avatar_url = coalesce($3, avatar_url),
             claims_issued_at = coalesce($4, claims_issued_at)
         WHERE id = $1")
    .bind(identity.id)
    .bind(identity.full_name.as_ref().map(ShortText::as_str))
    .bind(identity.avatar_url.as_ref().map(WebUrl::as_str))
    .bind(identity.issued_at)
    .execute(tx.conn)
    .await?;
    if let Some(email) = &identity.email
        && people::holder_of(tx.conn, email).await?.is_none()
    {
        personal::readdress(tx, identity.id, email).await?;
    }
    Ok(stored)
}
