//! Sends mail through the HTTP API of Resend, an email provider. Resend remembers an idempotency
//! key for 24 hours and only for the same sender, so a later retry may deliver a mail twice.

use std::cell::Cell;
use std::time::Duration;

use reqwest::header::HeaderMap;
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, sleep_until};

use super::content::{AUTO_SUBMITTED, Outgoing};
use crate::outbox::USER_AGENT;
use crate::outbox::attempt::{self, Failure, Retry, retry_after};

/// The email provider Resend limits the number of API requests in each period of this length.
const RATE_WINDOW: Duration = Duration::from_secs(1);

pub struct Resend {
    http: reqwest::Client,
    url: String,
    api_key: String,
    ready_at: Cell<Instant>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct ResendReply {
    id: Option<String>,
    name: String,
    message: String,
}

impl Resend {
    pub fn new(base_url: &str, api_key: &str) -> anyhow::Result<Self> {
        Ok(Self {
            http: reqwest::Client::builder()
                .user_agent(USER_AGENT)
                .redirect(reqwest::redirect::Policy::none())
                .build()?,
            url: format!("{base_url}/emails"),
            api_key: api_key.to_owned(),
            ready_at: Cell::new(Instant::now()),
        })
    }

    pub async fn ready(&self) {
        sleep_until(self.ready_at.get()).await;
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        attempt::within(attempt::TIMEOUT.get(), self.post(mail)).await
    }

    async fn post(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        let request = self
            .http
            .post(&self.url)
            .bearer_auth(&self.api_key)
            .header("idempotency-key", mail.id.to_string());
        let response = request.json(&body(mail)).send().await.map_err(|error| {
            let is_unreachable = error.is_connect() || error.is_builder();
            let failure = Failure::from(anyhow::Error::from(error.without_url()).context("Resend"));
            if is_unreachable { failure.of_account() } else { failure }
        })?;
        self.note_rate_limit(response.headers());
        let (status, wait) =
            (response.status().as_u16(), retry_after(response.headers()).unwrap_or_default());
        let ResendReply { id, name, message } = response.json().await.unwrap_or_default();

        let retry = match (status, name.as_str()) {
            (200..300, _) if id.is_some() => return Ok(()),
            (200..400, _) => {
                let cause = format!("RESEND_BASE_URL answered {status}, but not as Resend does");
                return Err(Failure::new(Retry::Account, cause));
            }
            (401 | 402 | 404 | 405 | 407, _)
            | (_, "daily_quota_exceeded" | "monthly_quota_exceeded" | "invalid_from_address") => {
                Retry::Account
            }
            // Only the error's text tells a bad API key or sender apart from a bad recipient.
            (400 | 403 | 422, _) if message.contains("API key") || message.contains("`from` ") => {
                Retry::Account
            }
            // Resend answers 403 both if our sending domain is unverified and if one recipient is
            // not allowed, so either our account or this one mail may be at fault.
            (403, _) => Retry::AccountOrMail,
            (429, _) => {
                self.ready_at.set(Instant::now() + wait.max(RATE_WINDOW));
                Retry::WhenReady
            }
            (408 | 500.., _) | (_, "concurrent_idempotent_requests") => Retry::After(wait),
            _ => Retry::Never,
        };
        Err(Failure::new(retry, format!("Resend answered {status} {name}: {message}")))
    }

    /// Delays the next mail if the mail provider's response says that our rate limit is used up.
    fn note_rate_limit(&self, headers: &HeaderMap) {
        let number = |name: &str| headers.get(name)?.to_str().ok()?.parse::<u8>().ok();
        if number("ratelimit-remaining") == Some(0) {
            let reset =
                number("ratelimit-reset").map(|seconds| Duration::from_secs(seconds.into()));
            self.ready_at.set(Instant::now() + reset.unwrap_or(RATE_WINDOW));
        }
    }
}

fn body(mail: &Outgoing<'_>) -> serde_json::Value {
    let mut body = json!({
        "from": mail.from.to_string(),
        "to": [mail.to.to_string()],
        "subject": mail.content.subject,
        "text": mail.content.text,
        "html": mail.content.html,
        "headers": { "Message-ID": mail.message_id(), (AUTO_SUBMITTED.0): AUTO_SUBMITTED.1 },
    });
    if let Some((body, address)) = body.as_object_mut().zip(mail.reply_to()) {
        body.insert("reply_to".into(), address.to_string().into());
    }
    body
}
