//! Delivers what is queued. Every instance runs one.

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use super::attempt;
use super::mail::Mailer;
use super::queue::{self, Channel};
use super::slots::{DueWebhook, Slots};
use super::webhook::Courier;
use crate::config::Config;
use crate::db::{Conn, Pool};
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;
use crate::services::Services;

const POLL: Duration = Duration::from_millis(250);
/// After this long, a webhook with a backlog lets those that are waiting have their turn.
const WEBHOOK_TURN: Duration = Duration::from_secs(5);

pub struct Worker {
    db: Pool,
    keyring: Arc<Keyring>,
    mailer: Mailer,
    courier: Courier,
}

impl Worker {
    pub fn new(config: &Config, services: &Services) -> anyhow::Result<Self> {
        Ok(Self {
            db: services.db.clone(),
            keyring: services.keyring.clone(),
            mailer: Mailer::new(config)?,
            courier: Courier::new(&config.webhook_allow_nets),
        })
    }

    pub async fn run(&self) {
        tokio::join!(self.send_mail(), self.call_webhooks());
    }

    async fn send_mail(&self) {
        loop {
            self.mailer.ready().await;
            if !logged(self.step(Channel::Mail).await) {
                sleep(POLL).await;
            }
        }
    }

    /// Each webhook gets one call at a time, beside all the others.
    async fn call_webhooks(&self) {
        let (mut turns, mut slots) = (FuturesUnordered::new(), Slots::default());
        loop {
            let mut due = Box::pin(async {
                sleep(POLL).await;
                logged(self.query(queue::due_webhooks).await)
            });
            let due = loop {
                tokio::select! {
                    due = &mut due => break due,
                    Some(webhook) = turns.next() => slots.free(webhook),
                }
            };
            turns.extend(slots.fill(due).into_iter().map(|webhook| self.take_turn(webhook)));
        }
    }

    async fn take_turn(&self, webhook: DueWebhook) -> DueWebhook {
        let started = Instant::now();
        while started.elapsed() < WEBHOOK_TURN
            && logged(self.step(Channel::Webhook(webhook.id)).await)
        {}
        webhook
    }

    /// Attempts one delivery, and says whether there was one.
    async fn step(&self, channel: Channel) -> Result<bool> {
        let Some(delivery) = self.query(async |conn| queue::claim(conn, channel).await).await?
        else {
            return Ok(false);
        };
        let outcome = match channel {
            Channel::Mail => attempt::in_time(self.mailer.deliver(&delivery, &self.keyring)).await,
            Channel::Webhook(_) => {
                attempt::in_time(self.courier.deliver(&delivery, &self.db, &self.keyring)).await
            }
        };
        match outcome {
            Ok(()) => {
                info!(delivery = delivery.id, "delivered");
                self.query(async |conn| queue::delivered(conn, &delivery).await).await?;
            }
            Err(failure) => {
                warn!(delivery = delivery.id, cause = failure.cause, "delivery failed");
                self.query(async |conn| queue::failed(conn, &delivery, &failure).await).await?;
            }
        }
        Ok(true)
    }

    async fn query<T>(&self, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        self.db.run(queue::line(), work).await
    }
}

/// The worker outlives an outage: it logs the error, and carries on as if there were no work.
fn logged<T: Default>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        warn!(cause = format!("{:#}", error.into_cause()), "can't reach the outbox");
        T::default()
    })
}
