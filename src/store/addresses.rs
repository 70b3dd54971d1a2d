//! Locking addresses. Without it, an invitation and a sign-up with the same address could each miss
//! the other, and the grant would never bind.

use super::prelude::*;
use crate::domain::ids::RowId;

pub async fn lock(conn: &Conn, emails: &[Email]) -> Result<()> {
    lock_each(conn, || Box::new(compose("SELECT unnest({})", [value(emails)]))).await
}

pub async fn lock_of_grant(conn: &Conn, id: RowId) -> Result<()> {
    lock_each(conn, || Box::new(grants::table.find(id.0).select(grants::email))).await
}

pub async fn lock_of_request(conn: &Conn, id: Uuid) -> Result<()> {
    lock_each(conn, || Box::new(requests::table.find(id).select(requests::email))).await
}

/// An uncommitted row makes another insert of its key wait, even once it has been deleted. The
/// fixed order keeps two of these from deadlocking. If the address is erased between the two
/// statements its row stays, until the next lock on it takes the row over.
async fn lock_each<'a>(conn: &Conn, emails: impl Fn() -> Part<'a>) -> Result<()> {
    let hashes = "SELECT DISTINCT hashtextextended(address.email, 0) FROM ({}) AS address (email)
                  WHERE address.email IS NOT NULL ORDER BY 1";
    let take = compose(
        "INSERT INTO address_locks (hash) {} ON CONFLICT (hash) DO UPDATE SET hash = excluded.hash",
        [Box::new(compose(hashes, [emails()]))],
    );
    let tidy = compose(
        "DELETE FROM address_locks WHERE address_locks.hash = ANY (ARRAY ({}))",
        [Box::new(compose(hashes, [emails()]))],
    );
    try_join!(conn.execute(take), conn.execute(tidy)).map(drop)
}
