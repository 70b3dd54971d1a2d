//! A profile's API keys.

use super::listing;
use super::prelude::*;
use crate::domain::paging::{More, Paging};

pub async fn count(conn: &Conn, user: Uuid) -> Result<i64> {
    conn.one(api_keys::table.filter(api_keys::user_id.eq(user)).count()).await
}

pub async fn list(conn: &Conn, user: Uuid, paging: Paging) -> Result<(Vec<Key>, More)> {
    let rows = api_keys::table
        .filter(api_keys::user_id.eq(user))
        .select((api_keys::seq, Key::as_select()));
    listing::page(conn, paging, rows).await
}

pub fn add(tx: &mut Tx, user: Uuid, key: &Key, secret: &Digest) -> Result<()> {
    tx.write(insert_into(api_keys::table).values((
        key,
        api_keys::user_id.eq(user),
        api_keys::secret_digest.eq(secret),
    )))
}

/// Says whether the profile had that key.
pub async fn remove(conn: &Conn, user: Uuid, id: Uuid) -> Result<bool> {
    Ok(conn.execute(delete(api_keys::table.find(id).filter(api_keys::user_id.eq(user)))).await? > 0)
}
