//! Caps on mail. They are counted in the database, so they hold across instances.

use std::time::Duration;

use diesel::sql_types::{BigInt, Double, Nullable};
use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::error::Result;

const HOUR: Duration = Duration::from_secs(3600);

/// For each Genie.
pub const REQUEST_NOTICES: Quota = Quota { name: "request-notices", limit: 20, window: HOUR };
/// For each profile, and so for each address.
pub const SIGN_IN_MAILS: Quota = Quota { name: "sign-in-mails", limit: 5, window: HOUR };
/// For each owner.
pub const INVITATIONS: Quota =
    Quota { name: "invitations", limit: 10_000, window: HOUR.saturating_mul(24) };

pub struct Quota {
    name: &'static str,
    pub limit: i64,
    window: Duration,
}

pub enum Spending {
    Done,
    /// Nothing was spent. Some of the quota comes back after this long.
    Refused(Duration),
}

impl Quota {
    /// The caller holds the lock on `subject`, so nobody spends between the sum and the insert.
    pub async fn spend(&self, conn: &mut Conn, subject: Uuid, amount: usize) -> Result<Spending> {
        let amount = i64::try_from(amount).unwrap_or(i64::MAX);
        let (spent, wait): (i64, Option<f64>) = sql("
            SELECT coalesce(sum(amount), 0),
                   date_part('epoch', min(expires_at) - statement_timestamp())
            FROM quota_uses WHERE subject = $1 AND quota = $2 AND live(expires_at)")
        .bind(subject)
        .bind(self.name)
        .returning::<(BigInt, Nullable<Double>)>()
        .get_result(conn)
        .await?;
        if amount > self.limit - spent {
            return Ok(Spending::Refused(wait.map_or(self.window, Duration::from_secs_f64)));
        }
        sql("INSERT INTO quota_uses (subject, quota, amount, expires_at)
             VALUES ($1, $2, $3, statement_timestamp() + make_interval(secs => $4))")
        .bind(subject)
        .bind(self.name)
        .bind(amount)
        .bind(self.window.as_secs_f64())
        .execute(conn)
        .await?;
        Ok(Spending::Done)
    }
}
