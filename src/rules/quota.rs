//! The rate limits on outgoing mail. They are counted in the database, so all servers share them.

use std::time::Duration;

use uuid::Uuid;

use crate::domain::email::Email;
use crate::domain::ids::GenieId;
use crate::domain::secret::Digest;

const HOUR: Duration = Duration::from_secs(3600);
const DAY: Duration = HOUR.saturating_mul(24);

/// Limits, for each Genie, the mails that tell the Genie's owner of new requests for access.
pub const REQUEST_NOTICES: Quota = Quota { name: "request-notices", limit: 20, window: HOUR };
pub const SIGN_IN_MAILS: Quota = Quota { name: "sign-in-mails", limit: 5, window: HOUR };
/// Limits how many people each Genie owner may let in by invitation or by approving a request.
pub const INVITATIONS: Quota = Quota { name: "invitations", limit: 10_000, window: DAY };
/// Limits, per Genie owner, the mails that warn people that their access will soon expire.
pub const WARNINGS: Quota = Quota { name: "warnings", limit: 10_000, window: DAY };
/// Limits the email verification codes sent per Genie, which also limits attempts to guess a code.
pub const CODES: Quota = Quota { name: "codes", limit: 3000, window: DAY };
pub const CODES_TO_AN_ADDRESS: Quota = Quota { name: "address-codes", limit: 5, window: HOUR };
/// Limits, per Genie, the mails in which the `resend-link` API call sends people their access link.
pub const RESENT_LINKS: Quota = Quota { name: "resent-links", limit: 1000, window: DAY };
pub const LINKS_TO_AN_ADDRESS: Quota = Quota { name: "address-links", limit: 3, window: HOUR };

/// Returns the id under which mail to `email` is counted against a rate limit. The id includes the
/// Genie, so that mail about one Genie can't use up the recipient's limit for another Genie.
pub fn address_on(genie: GenieId, email: &Email) -> Uuid {
    let digest = Digest::of(format!("{} {}", genie.0, email.as_str()));
    Uuid::from_bytes(digest.as_bytes().first_chunk().copied().unwrap_or_default())
}

#[derive(Clone, Copy)]
pub struct Quota {
    pub name: &'static str,
    pub limit: i32,
    pub window: Duration,
}
