//! Counts outgoing mail against rate limits. `spend` and `spend_both` return `None` if the mail
//! fits. If the mail would exceed a limit, they don't count it against that limit, and return how
//! long to wait before trying again.

use std::time::Duration;

use super::prelude::*;
use crate::rules::quota::{INVITATIONS, Quota};

pub async fn spend(
    conn: &Conn,
    quota: Quota,
    subject: Uuid,
    amount: usize,
) -> Result<Option<Duration>> {
    let wait: Option<f64> = conn.one(select(spending(quota, subject, amount))).await?;
    Ok(wait.map(Duration::from_secs_f64))
}

/// Counts one mail against the first rate limit in `caps` and then, if it fits, against the second.
pub async fn spend_both(conn: &Conn, caps: [(Quota, Uuid); 2]) -> Result<Option<Duration>> {
    let [first, second] = caps.map(|(quota, subject)| spending(quota, subject, 1));
    let both = select(coalesce::<Nullable<sql_types::Double>, _, _>(first, second));
    Ok(conn.one::<Option<f64>>(both).await?.map(Duration::from_secs_f64))
}

/// Counts one invitation against each Genie owner's daily limit. Exceeding it fails the commit.
pub(super) fn require_invitations(tx: &mut Tx, owners: &[Uuid]) -> Result<()> {
    let Quota { name, limit, window } = INVITATIONS;
    let refusal =
        format!("An owner may invite or approve {limit} addresses a day, so nobody was let in.");
    tx.write(select(require_quota(name, owners, limit, window.as_secs_f64(), refusal)))
}

fn spending(
    Quota { name, limit, window }: Quota,
    subject: Uuid,
    amount: usize,
) -> spend_quota<&'static str, Uuid, i32, i32, f64> {
    spend_quota(name, subject, amount.try_into().unwrap_or(i32::MAX), limit, window.as_secs_f64())
}
