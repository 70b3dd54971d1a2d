//! What has been spent of each cap on mail.

use std::time::Duration;

use super::clock::unexpired;
use super::prelude::*;
use crate::rules::quota::{Quota, Use};

/// One subject's uses of a quota, locked so that nobody else spends meanwhile.
pub struct Balance {
    quota: Quota,
    subject: Uuid,
    live: Vec<Use>,
}

pub async fn lock(conn: &Conn, quota: Quota, subject: Uuid) -> Result<Balance> {
    let lock = sql("SELECT pg_advisory_xact_lock(hashtextextended($1 || $2::text, 0))");
    let live = quota_uses::table
        .filter(quota_uses::subject.eq(subject).and(quota_uses::quota.eq(quota.name)))
        .filter(unexpired(quota_uses::expires_at.nullable()))
        .select((quota_uses::id.nullable(), quota_uses::amount, quota_uses::expires_at));
    let (_, live) = try_join!(conn.execute(lock.bind(quota.name).bind(subject)), conn.rows(live))?;
    let live = live.into_iter().map(|(id, amount, expires_at)| Use { id, amount, expires_at });
    Ok(Balance { quota, subject, live: live.collect() })
}

impl Balance {
    /// If `amount` is more than is left, it spends nothing and gives the wait until some comes back.
    pub fn spend(self, tx: &mut Tx, amount: usize, now: Timestamp) -> Result<Option<Duration>> {
        match self.quota.spend(&self.live, amount, now) {
            Err(wait) => return Ok(Some(wait)),
            Ok(Use { id: Some(id), amount, .. }) => {
                tx.write(update(quota_uses::table.find(id)).set(quota_uses::amount.eq(amount)))?;
            }
            Ok(Use { id: None, amount, expires_at }) => {
                tx.write(insert_into(quota_uses::table).values((
                    quota_uses::subject.eq(self.subject),
                    quota_uses::quota.eq(self.quota.name),
                    quota_uses::amount.eq(amount),
                    quota_uses::expires_at.eq(expires_at),
                )))?
            }
        }
        Ok(None)
    }
}
