//! The Resend transport.

use std::cell::Cell;
use std::time::Duration;

use anyhow::anyhow;
use reqwest::header::HeaderMap;
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, sleep_until};

use super::content::Outgoing;
use crate::outbox::USER_AGENT;
use crate::outbox::attempt::{Failure, Retry, retry_after};

/// Resend counts requests by the second.
const RATE_WINDOW: Duration = Duration::from_secs(1);
const QUOTA_WAIT: Duration = Duration::from_secs(3600);

pub struct Resend {
    http: reqwest::Client,
    url: String,
    api_key: String,
    ready_at: Cell<Instant>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Complaint {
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

    /// Waits until the account's rate limit has room again.
    pub async fn ready(&self) {
        sleep_until(self.ready_at.get()).await;
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), Failure> {
        let body = json!({
            "from": mail.from.to_string(),
            "to": [mail.to],
            "subject": mail.content.subject,
            "text": mail.content.text,
            "html": mail.content.html,
            "headers": { "Message-ID": mail.message_id() },
        });
        let request = self
            .http
            .post(&self.url)
            .bearer_auth(&self.api_key)
            .header("idempotency-key", mail.id.to_string());
        let answer = request
            .json(&body)
            .send()
            .await
            .map_err(|error| anyhow!(error.without_url()).context("Resend"))?;
        self.keep_pace(answer.headers());
        let (status, wait) = (answer.status(), retry_after(answer.headers()));
        if status.is_success() {
            return Ok(());
        }

        let Complaint { name, message } = answer.json().await.unwrap_or_default();
        let retry = match (status.as_u16(), name.as_str()) {
            (_, "daily_quota_exceeded" | "monthly_quota_exceeded") => {
                Retry::After(wait.unwrap_or_default().max(QUOTA_WAIT))
            }
            (429, _) => {
                self.ready_at.set(Instant::now() + wait.unwrap_or_default().max(RATE_WINDOW));
                Retry::WhenReady
            }
            (408 | 500.., _) | (_, "concurrent_idempotent_requests") => {
                Retry::After(wait.unwrap_or_default())
            }
            _ => Retry::Never,
        };
        Err(Failure::new(retry, format!("Resend answered {} {name}: {message}", status.as_u16())))
    }

    /// Pauses when the window is used up, rather than run into a 429.
    fn keep_pace(&self, headers: &HeaderMap) {
        let number = |name: &str| headers.get(name)?.to_str().ok()?.parse::<u8>().ok();
        if number("ratelimit-remaining") == Some(0) {
            let reset =
                number("ratelimit-reset").map(|seconds| Duration::from_secs(seconds.into()));
            self.ready_at.set(Instant::now() + reset.unwrap_or(RATE_WINDOW));
        }
    }
}
