//! Keeps track of which secret keys the stored data needs.

mod reseal;

use anyhow::anyhow;

use super::prelude::*;
use crate::db::{Line, Pool, Writes};
use crate::domain::keyring::Keyring;

/// Fails unless the keyring opens all that is stored, and notes that its current key is in use.
pub async fn register(conn: &Conn, keyring: &Keyring) -> Result<()> {
    // Otherwise two first starts with different keys could both find the table empty.
    let lock = conn.execute(sql("LOCK sealing_keys IN EXCLUSIVE MODE"));
    let in_use = conn.rows::<Vec<u8>, _>(sealing_keys::table.select(sealing_keys::fingerprint));
    let ((), _, in_use) = try_join!(conn.begin(), lock, in_use)?;
    if !in_use.iter().all(|fingerprint| keyring.has(fingerprint)) {
        return Err(anyhow!(
            "GENIE_SECRET_KEY is not the key that this database was encrypted with. Set the \
             original key, or list it in GENIE_OLD_SECRET_KEYS if you are changing keys"
        )
        .into());
    }
    let current = sealing_keys::fingerprint.eq(keyring.fingerprint());
    let mut writes = Writes::default();
    // A restart writes nothing, so it works on a read-only database.
    if !in_use.iter().any(|fingerprint| fingerprint == keyring.fingerprint()) {
        writes.push(insert_into(sealing_keys::table).values(current))?;
    }
    conn.commit(writes).await
}

/// Moves all that is stored to the current key, so that a start needs no other. Returns how many
/// values that took.
pub async fn retire_old(db: &Pool, keyring: &Keyring) -> Result<usize> {
    let count = reseal::everything(db, keyring).await?;
    if reseal::everything(db, keyring).await? > 0 {
        return Err(anyhow!(
            "an instance still encrypts with an old key. Give every instance this \
             GENIE_SECRET_KEY, then run rotate-key again"
        )
        .into());
    }
    let old = sealing_keys::table.filter(sealing_keys::fingerprint.ne(keyring.fingerprint()));
    db.run(Line::None, async |conn| conn.execute(delete(old)).await).await?;
    Ok(count)
}
