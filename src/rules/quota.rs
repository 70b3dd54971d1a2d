//! Caps on mail. They are counted in the database, so they hold across instances.

use std::time::Duration;

use crate::domain::time::Timestamp;

const HOUR: Duration = Duration::from_secs(3600);
/// Uses that are close in time share a row, so that a count has about this many to add up.
const ROWS_IN_A_WINDOW: u32 = 24;

/// For each Genie.
pub const REQUEST_NOTICES: Quota = Quota { name: "request-notices", limit: 20, window: HOUR };
/// For each profile, and so for each address.
pub const SIGN_IN_MAILS: Quota = Quota { name: "sign-in-mails", limit: 5, window: HOUR };
/// For each owner.
pub const INVITATIONS: Quota =
    Quota { name: "invitations", limit: 10_000, window: HOUR.saturating_mul(24) };

#[derive(Clone, Copy)]
pub struct Quota {
    pub name: &'static str,
    pub limit: i32,
    window: Duration,
}

/// An amount that counts against a quota until it expires. A new one has no id.
#[derive(Clone, Copy)]
pub struct Use {
    pub id: Option<i64>,
    pub amount: i32,
    pub expires_at: Timestamp,
}

impl Quota {
    /// Gives the row to save or, if `amount` is more than is left, the wait until some comes back.
    pub fn spend(&self, live: &[Use], amount: usize, now: Timestamp) -> Result<Use, Duration> {
        let amount = i32::try_from(amount).unwrap_or(i32::MAX);
        if amount > self.limit - live.iter().map(|used| used.amount).sum::<i32>() {
            return Err(live
                .iter()
                .map(|used| now.until(used.expires_at))
                .min()
                .unwrap_or(self.window));
        }
        let expires_at = now.plus(self.window);
        let recent = live
            .iter()
            .find(|used| used.expires_at.until(expires_at) < self.window / ROWS_IN_A_WINDOW);
        Ok(recent.map_or(Use { id: None, amount, expires_at }, |used| Use {
            amount: used.amount + amount,
            ..*used
        }))
    }
}
