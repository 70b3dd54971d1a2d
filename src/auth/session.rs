//! A session is the profile that signed in by a mailed link.

use crate::domain::caller::Caller;
use crate::domain::error::{Code, Result};
use crate::domain::secret::Digest;
use crate::services::Services;
use crate::store::credentials::ShownSession;

pub async fn identify(services: &Services, token: &str) -> Result<Caller> {
    let holder = services.reads.ask(ShownSession(Digest::of(token))).await?;
    // Turning this way of signing in off also ends the sessions that it gave.
    holder
        .filter(|_| services.email_sign_in)
        .ok_or_else(|| Code::InvalidToken.because("This session has ended. Sign in again."))
}
