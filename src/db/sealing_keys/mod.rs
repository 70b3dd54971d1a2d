//! Keeps track of which secret keys the stored data needs.

mod reseal;

use anyhow::anyhow;
use diesel_async::SimpleAsyncConnection;

use super::Pool;
use super::prelude::*;
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;

/// Fails unless the keyring opens all that is stored, and notes that its current key is in use.
pub async fn register(conn: &mut Conn, keyring: &Keyring) -> Result<()> {
    // Or two first starts with different keys could both find the table empty.
    conn.batch_execute("LOCK sealing_keys IN EXCLUSIVE MODE").await?;
    let in_use: Vec<Vec<u8>> =
        sealing_keys::table.select(sealing_keys::fingerprint).load(conn).await?;
    if !in_use.iter().all(|fingerprint| keyring.has(fingerprint)) {
        return Err(anyhow!(
            "GENIE_SECRET_KEY is not the key that this database was encrypted with. Set the \
             original key, or list it in GENIE_OLD_SECRET_KEYS if you are changing keys"
        )
        .into());
    }
    diesel::insert_into(sealing_keys::table)
        .values(sealing_keys::fingerprint.eq(keyring.fingerprint()))
        .on_conflict_do_nothing()
        .execute(conn)
        .await?;
    Ok(())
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
    db.with(async |conn| Ok(diesel::delete(old).execute(conn).await?)).await?;
    Ok(count)
}
