//! The ways in which sending a mail or a webhook call can fail, and when to try again.

use std::time::Duration;

use reqwest::header::{HeaderMap, RETRY_AFTER};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc2822;

use crate::domain::secret::random_bytes;
use crate::domain::timer::Timer;

/// How long a mail server or a webhook's receiver has to respond.
pub static TIMEOUT: Timer = Timer::new("DELIVERY_TIMEOUT", 15_000);

/// The waits between attempts to send a mail or webhook call, in seconds: about three days in all.
const BACKOFF: [u64; 13] =
    [1, 2, 5, 15, 60, 300, 1800, 7200, 14_400, 28_800, 43_200, 64_800, 72_000];
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(86_400);
const LONGEST_CAUSE: usize = 500;

pub struct Failure {
    /// Why sending a mail or calling a webhook failed. This text is shown to the Genie's owner.
    pub cause: String,
    pub retry: Retry,
}

#[derive(Clone, Copy)]
pub enum Retry {
    Never,
    /// The mail or webhook call is retried with the usual backoff, but waits at least this long.
    After(Duration),
    /// The mail provider's rate limit was hit, so this try doesn't count towards the retry limit.
    WhenReady,
    /// Our account at the mail provider can't send, so all mail is paused. The failed attempt
    /// doesn't count towards the retry limit.
    Account,
    /// The mail server refused a mail, and either our account or that one mail may be at fault. The
    /// mail is retried later, and other mail is still sent meanwhile.
    AccountOrMail,
}

impl Failure {
    pub fn new(retry: Retry, cause: impl AsRef<str>) -> Self {
        // The cause may quote a remote server's reply, so its characters and length are limited.
        let cause =
            cause.as_ref().replace(char::is_control, " ").chars().take(LONGEST_CAUSE).collect();
        Self { cause, retry }
    }

    pub fn of_account(self) -> Self {
        Self { retry: Retry::Account, ..self }
    }
}

/// An error of unknown kind may be temporary, so the failed mail or webhook call is retried.
impl From<anyhow::Error> for Failure {
    fn from(cause: anyhow::Error) -> Self {
        Self::new(Retry::After(Duration::ZERO), format!("{cause:#}"))
    }
}

impl Retry {
    /// Returns the wait before a failed mail or webhook call is retried, or `None` to give up. Up
    /// to 25% is added at random, so that those which failed together aren't retried together.
    pub fn wait(self, attempts: i32) -> Option<Duration> {
        match self {
            Self::Never => None,
            Self::WhenReady | Self::Account | Self::AccountOrMail => Some(Duration::ZERO),
            Self::After(least) => {
                let usual = BACKOFF.get(usize::try_from(attempts - 1).unwrap_or(0))?;
                let [chance, ..] = random_bytes();
                let jitter = 1.0 + f64::from(chance) / 1024.0;
                Some(Duration::from_secs(*usual).mul_f64(jitter).max(least))
            }
        }
    }
}

pub async fn within<T>(
    limit: Duration,
    step: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Failure> {
    let timed_out = |_| anyhow::anyhow!("no answer within {} seconds", limit.as_secs());
    tokio::time::timeout(limit, step).await.map_err(timed_out)?
}

/// Parses the `Retry-After` header, which holds either a number of seconds or a date.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    let wait = match text.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => (OffsetDateTime::parse(text, &Rfc2822).ok()? - OffsetDateTime::now_utc())
            .try_into()
            .ok()?,
    };
    Some(wait.min(LONGEST_RETRY_AFTER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_span_about_three_days() {
        let waits = (1..).map_while(|attempts| Retry::After(Duration::ZERO).wait(attempts));
        assert!((64..=81).contains(&(waits.sum::<Duration>().as_secs() / 3600)));
    }

    #[test]
    fn retry_after_is_read_in_both_forms_and_capped() {
        let read =
            |text: &str| retry_after(&HeaderMap::from_iter([(RETRY_AFTER, text.parse().unwrap())]));
        assert_eq!(read("7"), Some(Duration::from_secs(7)));
        assert_eq!(read("Fri, 31 Dec 9999 23:59:59 GMT"), Some(LONGEST_RETRY_AFTER));
        assert_eq!(read("18446744073709551615"), Some(LONGEST_RETRY_AFTER));
        assert_eq!(read("soon"), None);
    }
}
