//! The order in which writes wait for each other: the address book, then a Genie, then a profile.
//! Each lock is held until the transaction ends.

use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::error::{Error, Result};

/// Keeps who has which address as it is. Every write by an owner takes this, many at once.
pub async fn hold_addresses(conn: &mut Conn) -> Result<()> {
    sql("SELECT pg_advisory_xact_lock_shared(hashtextextended('genie_access.addresses', 0))")
        .execute(conn)
        .await?;
    Ok(())
}

/// Waits until no owner is writing. Without it, an invitation and a sign-up with the same address
/// could each miss the other, and the grant would never bind.
pub async fn change_addresses(conn: &mut Conn) -> Result<()> {
    sql("SELECT pg_advisory_xact_lock(hashtextextended('genie_access.addresses', 0))")
        .execute(conn)
        .await?;
    Ok(())
}

/// Makes writes about one profile take turns, and fails if it has been deleted.
pub async fn profile(conn: &mut Conn, id: Uuid, field: &str) -> Result<()> {
    let lock = sql("SELECT FROM profiles WHERE id = $1 AND deleted_at IS NULL FOR NO KEY UPDATE");
    match lock.bind(id).execute(conn).await? {
        0 => Err(Error::not_found("profile", field)),
        _ => Ok(()),
    }
}
