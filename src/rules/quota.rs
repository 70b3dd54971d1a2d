//! Caps on mail. They are counted in the database, so they hold across instances.

use std::time::Duration;

use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;

const HOUR: Duration = Duration::from_secs(3600);
const DAY: Duration = HOUR.saturating_mul(24);
/// Uses that are close in time share a row, so that a count has about this many to add up.
const ROWS_IN_A_WINDOW: u32 = 24;

/// For each Genie.
pub const REQUEST_NOTICES: Quota = Quota { name: "request-notices", limit: 20, window: HOUR };
/// For each profile, and so for each address.
pub const SIGN_IN_MAILS: Quota = Quota { name: "sign-in-mails", limit: 5, window: HOUR };
/// For each owner.
pub const INVITATIONS: Quota = Quota { name: "invitations", limit: 10_000, window: DAY };
/// For each owner.
pub const WARNINGS: Quota = Quota { name: "warnings", limit: 10_000, window: DAY };
/// For each Genie. It also bounds how many codes can be guessed at.
pub const CODES: Quota = Quota { name: "codes", limit: 3000, window: DAY };
pub const CODES_TO_AN_ADDRESS: Quota = Quota { name: "address-codes", limit: 5, window: HOUR };
/// For each Genie.
pub const RESENT_LINKS: Quota = Quota { name: "resent-links", limit: 1000, window: DAY };
pub const LINKS_TO_AN_ADDRESS: Quota = Quota { name: "address-links", limit: 3, window: HOUR };

/// Whom a cap on one address counts for. Each Genie has its own, so none can use up another's.
pub fn address_on(genie: GenieId, email: &Email) -> Uuid {
    let digest = Digest::of(format!("{} {}", genie.0, email.as_str()));
    Uuid::from_bytes(digest.as_bytes().first_chunk().copied().unwrap_or_default())
}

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
