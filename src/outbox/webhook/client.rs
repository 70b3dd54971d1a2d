use anyhow::{Context, anyhow};
use ipnet::IpNet;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Response, StatusCode, redirect};
use serde_json::json;
use time::OffsetDateTime;
use tokio::sync::OnceCell;
use url::Url;
use uuid::Uuid;

use super::network::{AddressFilter, ForbiddenAddress};
use super::signature;
use crate::db::Pool;
use crate::db::prelude::*;
use crate::domain::error::Error;
use crate::domain::keyring::{Keyring, Sealed};
use crate::outbox::USER_AGENT;
use crate::outbox::attempt::{Failure, Retry, retry_after};
use crate::outbox::queue::{self, Claimed};
use crate::records::ListedEvent;

pub struct WebhookClient {
    filter: AddressFilter,
    /// The HTTP client. It is built on first use, as loading the system's TLS certificates is slow.
    http: OnceCell<reqwest::Client>,
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = webhooks)]
struct Receiver {
    id: Uuid,
    url: String,
    secret_sealed: Sealed,
    disabled: bool,
}

impl WebhookClient {
    pub fn new(allowed: &[IpNet]) -> Self {
        Self { filter: AddressFilter::new(allowed), http: OnceCell::new() }
    }

    pub(in crate::outbox) async fn deliver(
        &self,
        delivery: &Claimed,
        db: &Pool,
        keyring: &Keyring,
    ) -> Result<(), Failure> {
        // Each attempt reloads the event to send, so it omits any email address erased meanwhile.
        let load = async |conn: &Conn| {
            let webhook = webhooks::table.filter(webhooks::id.nullable().eq(delivery.webhook_id));
            let event = events::table.filter(events::id.nullable().eq(delivery.event_id));
            try_join!(
                conn.one(webhook.select(Receiver::as_select())),
                conn.one(event.select(ListedEvent::as_select()))
            )
        };
        let (receiver, event): (Receiver, ListedEvent) =
            db.run(queue::for_connections(), load).await.map_err(Error::into_cause)?;
        if receiver.disabled {
            return Err(Failure::new(
                Retry::Never,
                "the webhook is disabled, because it answered 410 Gone",
            ));
        }

        // The response body is never read, so it can't fill memory or leak to the webhook's owner.
        let answer = self.post(&receiver, delivery.message_id, body(event), keyring).await?;
        let cause = format!("the receiver answered {}", answer.status());
        match answer.status() {
            status if status.is_success() => Ok(()),
            StatusCode::GONE => {
                let disable = async |conn: &Conn| {
                    let webhook = webhooks::table.find(receiver.id);
                    conn.execute(update(webhook).set(webhooks::disabled.eq(true))).await
                };
                db.run(queue::for_connections(), disable).await.map_err(Error::into_cause)?;
                Err(Failure::new(Retry::Never, cause))
            }
            status => {
                let asked = retry_after(answer.headers());
                let retry = Retry::After(asked.unwrap_or_default());
                // A 429 or a `Retry-After` pauses all calls to this webhook, not only this one.
                let is_throttled = status == StatusCode::TOO_MANY_REQUESTS;
                let backoff = retry.wait(delivery.attempts).filter(|_| is_throttled);
                if let Some(rest) = asked.or(backoff) {
                    let pause =
                        async |conn: &Conn| queue::pause_webhook(conn, receiver.id, rest).await;
                    db.run(queue::for_connections(), pause).await.map_err(Error::into_cause)?;
                }
                Err(Failure::new(retry, cause))
            }
        }
    }

    async fn post(
        &self,
        receiver: &Receiver,
        message_id: Uuid,
        body: String,
        keyring: &Keyring,
    ) -> Result<Response, Failure> {
        let forbidden = || Failure::new(Retry::Never, ForbiddenAddress.to_string());
        let url: Url = receiver.url.parse().context("the webhook's URL is damaged")?;
        if !self.filter.admits_literal(&url) {
            return Err(forbidden());
        }
        let (id, now) =
            (format!("msg_{}", message_id.simple()), OffsetDateTime::now_utc().unix_timestamp());
        let signature =
            signature::sign(&keyring.open_secret(&receiver.secret_sealed)?, &id, now, &body)?;
        let request = self
            .client()
            .await?
            .post(url)
            .header(CONTENT_TYPE, "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", signature);
        // The error must not hold the URL, because a webhook's URL is often a secret.
        request.body(body).send().await.map_err(|error| match anyhow!(error.without_url()) {
            error if error.chain().any(|cause| cause.is::<ForbiddenAddress>()) => forbidden(),
            error => error.into(),
        })
    }

    async fn client(&self) -> anyhow::Result<&reqwest::Client> {
        // Redirects and proxies are off, as they would bypass our check of the target IP address.
        let client = reqwest::Client::builder()
            .redirect(redirect::Policy::none())
            .no_proxy()
            .dns_resolver(self.filter.clone());
        Ok(self.http.get_or_try_init(async || client.user_agent(USER_AGENT).build()).await?)
    }
}

fn body(mut event: ListedEvent) -> String {
    if let Some(data) = event.data.as_object_mut() {
        let context = [
            ("event_id", json!(event.id)),
            ("agent_id", json!(event.agent_id)),
            ("actor_id", json!(event.actor_id)),
        ];
        data.extend(context.map(|(key, value)| (key.to_owned(), value)));
    }
    json!({ "type": event.type_, "timestamp": event.created_at, "data": event.data }).to_string()
}
