//! Tracks which encryption keys the stored data needs, and re-encrypts it with the current key.

use anyhow::anyhow;

use super::prelude::*;
use crate::db::{Pool, Queue, Writes};
use crate::domain::keyring::Keyring;

/// The most rows to re-encrypt in one batch, so that it meets its timeout and locks only briefly.
const BATCH_ROWS: i64 = 500;
const BATCH_BYTES: i32 = 2 << 20;

/// Fails unless `keyring` has every encryption key that stored data needs. It also records the
/// fingerprint of the keyring's current key.
pub async fn register(conn: &Conn, keyring: &Keyring) -> Result<()> {
    // Without the lock, two servers could each find the table empty and record a different key.
    let lock = conn.execute(Sql::new("LOCK sealing_keys IN EXCLUSIVE MODE"));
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
    // A key that is already recorded isn't written again, so restarts work on a read-only database.
    if !in_use.iter().any(|fingerprint| fingerprint == keyring.fingerprint()) {
        writes.push(insert_into(sealing_keys::table).values(current))?;
    }
    conn.commit(writes).await
}

/// Re-encrypts all stored data with the current key, so that the old keys are no longer needed.
/// Returns how many values were re-encrypted.
pub async fn retire_old(db: &Pool, keyring: &Keyring) -> Result<usize> {
    let count = reseal_everything(db, keyring).await?;
    if reseal_everything(db, keyring).await? > 0 {
        return Err(anyhow!(
            "an instance still encrypts with an old key. Give every instance this \
             GENIE_SECRET_KEY, then run rotate-key again"
        )
        .into());
    }
    let old = sealing_keys::table.filter(sealing_keys::fingerprint.ne(keyring.fingerprint()));
    db.run(Queue::None, async |conn| conn.execute(delete(old)).await).await?;
    Ok(count)
}

/// Re-encrypts each stored value that was encrypted with an old key, and returns their number.
async fn reseal_everything(db: &Pool, keyring: &Keyring) -> Result<usize> {
    let (current, mut found) = (keyring.fingerprint(), 0);
    macro_rules! reseal {
        ($table:ident.$sealed:ident, $key:ident: $key_type:ty) => {
            let (table, key, sealed) = ($table::table, $table::$key, $table::$sealed.nullable());
            let mut after = <$key_type>::default();
            loop {
                // Rows that need no re-encryption count towards `BATCH_ROWS` too, so that one query
                // never scans a long run of such rows.
                let is_stale = substr(sealed, 1, current.len() as i32).ne(current);
                let next = table.filter(key.gt(&after)).order(key).limit(BATCH_ROWS);
                let next = next.select((key, is_stale, octet_length(sealed)));
                let rows: Vec<($key_type, _, _)> =
                    db.run(Queue::None, async |conn| conn.rows(next).await).await?;
                let Some((last, stale)) = cut_batch(rows) else { break };
                let rewrite = async |conn: &Conn| {
                    let values =
                        table.filter(key.eq_any(&stale)).select((key, sealed.assume_not_null()));
                    let values = values.filter(sealed.is_not_null()).for_no_key_update();
                    let (_, values): (_, Vec<($key_type, Sealed)>) =
                        try_join!(conn.begin(), conn.rows(values))?;
                    let mut writes = Writes::default();
                    for (id, value) in values {
                        let column = stringify!($table.$sealed);
                        let place = format!("cannot read {column} in the row with the key {id:?}");
                        let fresh = keyring
                            .seal(keyring.open(&value).map_err(|cause| cause.context(place))?)?;
                        writes.push(update(table.find(id)).set($table::$sealed.eq(fresh)))?;
                    }
                    conn.commit(writes).await
                };
                if !stale.is_empty() {
                    db.run(Queue::None, rewrite).await?;
                }
                (after, found) = (last, found + stale.len());
            }
        };
    }
    reseal!(grants.token_sealed, id: i64);
    reseal!(webhooks.secret_sealed, id: Uuid);
    reseal!(deliveries.content_sealed, id: i64);
    reseal!(idempotency_records.answer_sealed, scope_digest: Vec<u8>);
    Ok(found)
}

/// Takes `(primary key, needs re-encrypting, size)` rows until those to re-encrypt add up to
/// `BATCH_BYTES`. Returns the last primary key taken, and the primary keys of those to re-encrypt.
fn cut_batch<Key: Clone>(rows: Vec<(Key, Option<bool>, Option<i32>)>) -> Option<(Key, Vec<Key>)> {
    let (mut last, mut stale, mut bytes) = (None, Vec::new(), 0);
    for (key, is_stale, size) in rows {
        if is_stale == Some(true) {
            stale.push(key.clone());
            bytes += size.unwrap_or(0);
        }
        last = Some(key);
        if bytes >= BATCH_BYTES {
            break;
        }
    }
    Some((last?, stale))
}
