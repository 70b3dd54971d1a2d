//! Delivers what is queued. Every instance runs one.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::FuturesUnordered;
use futures_util::{StreamExt, try_join};
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use super::attempt::{self, Failure, Retry};
use super::mail::Mailer;
use super::queue::{self, Channel, Claimed};
use super::slots::{DueWebhook, Slots};
use super::webhook::Courier;
use crate::config::Config;
use crate::db::{Conn, Pool};
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;
use crate::pace::Pace;
use crate::services::Services;
use crate::store::mail_pause;

const POLL: Duration = Duration::from_millis(250);
const AFTER_AN_ERROR: Duration = Duration::from_secs(2);
/// After this long, a webhook with a backlog lets those that are waiting have their turn.
const WEBHOOK_TURN: Duration = Duration::from_secs(5);

pub struct Worker {
    db: Pool,
    pace: Arc<Pace>,
    keyring: Arc<Keyring>,
    mailer: Mailer,
    sends_mail: bool,
    courier: Courier,
}

impl Worker {
    pub fn new(config: &Config, services: &Services) -> anyhow::Result<Self> {
        Ok(Self {
            db: services.db.clone(),
            pace: services.pace.clone(),
            keyring: services.keyring.clone(),
            mailer: Mailer::new(config)?,
            sends_mail: services.sends_mail,
            courier: Courier::new(&config.webhook_allow_nets),
        })
    }

    pub async fn run(&self) {
        // A database that can't be asked may have work waiting.
        let until_due = async || self.query(queue::until_due).await.unwrap_or(Some(AFTER_AN_ERROR));
        tokio::join!(self.send_mail(), self.call_webhooks(), self.pace.run(until_due));
    }

    async fn send_mail(&self) {
        logged(self.query(mail_pause::try_now).await).await;
        loop {
            self.mailer.ready().await;
            if !logged(self.step(Channel::Mail).await).await {
                self.pace.next_poll(POLL).await;
            }
        }
    }

    /// Each webhook gets one call at a time, beside all the others.
    async fn call_webhooks(&self) {
        let (mut turns, mut slots) = (FuturesUnordered::new(), Slots::default());
        loop {
            let mut due = Box::pin(async {
                self.pace.next_poll(POLL).await;
                logged(self.query(queue::due_webhooks).await).await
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
            && logged(self.step(Channel::Webhook(webhook.id)).await).await
        {}
        webhook
    }

    /// Attempts one delivery, and says whether there was one.
    async fn step(&self, channel: Channel) -> Result<bool> {
        let Some(delivery) = self.query(async |conn| queue::claim(conn, channel).await).await?
        else {
            return Ok(false);
        };
        if delivery.is_outdated {
            info!(delivery = delivery.id, "dropped, as its code has expired");
            self.query(async |conn| queue::discard(conn, &delivery).await).await?;
            return Ok(true);
        }
        let outcome = tokio::select! {
            outcome = self.attempt(channel, &delivery) => outcome,
            never = self.keep_leased(&delivery) => match never {},
        };
        match &outcome {
            Ok(()) => info!(delivery = delivery.id, "delivered"),
            Err(Failure { retry: Retry::Account, cause }) => warn!(cause, "mail is paused"),
            Err(Failure { cause, .. }) => warn!(delivery = delivery.id, cause, "delivery failed"),
        }
        let is_file = matches!(channel, Channel::Mail) && !self.sends_mail;
        self.query(async |conn| note(conn, channel, &delivery, &outcome, is_file).await).await?;
        self.pace.note_work();
        Ok(true)
    }

    async fn attempt(&self, channel: Channel, delivery: &Claimed) -> Result<(), Failure> {
        match channel {
            Channel::Mail => self.mailer.deliver(delivery, &self.keyring).await,
            Channel::Webhook(_) => {
                attempt::within(
                    attempt::TIMEOUT,
                    self.courier.deliver(delivery, &self.db, &self.keyring),
                )
                .await
            }
        }
    }

    async fn keep_leased(&self, delivery: &Claimed) -> Infallible {
        loop {
            sleep(queue::RENEWAL).await;
            logged(self.query(async |conn| queue::renew_lease(conn, delivery).await).await).await;
        }
    }

    async fn query<T>(&self, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        self.db.run(queue::line(), work).await
    }
}

async fn note(
    conn: &Conn,
    channel: Channel,
    delivery: &Claimed,
    outcome: &Result<(), Failure>,
    is_file: bool,
) -> Result<()> {
    let wait = match outcome {
        Ok(()) => None,
        // It waits longer than the pause, so that another mail is tried first, in case the fault is
        // this one's after all.
        Err(Failure { retry: Retry::Account, cause }) => {
            Some(mail_pause::prolong(conn, cause).await? + POLL * 4)
        }
        // Whoever tests a webhook wants to know how it answers now.
        Err(_) if delivery.kind == "webhook.tested" => None,
        Err(failure) => failure.retry.wait(delivery.attempts),
    };
    let note_channel = async {
        match (channel, outcome) {
            // Only a working account gets as far as a final answer about one mail.
            (Channel::Mail, Ok(()) | Err(Failure { retry: Retry::Never, .. })) => {
                mail_pause::end(conn).await
            }
            (Channel::Mail, _) => Ok(()),
            (Channel::Webhook(id), _) => {
                queue::note_call(conn, id, outcome.as_ref().err().map(|failure| &*failure.cause))
                    .await
            }
        }
    };
    match outcome {
        Ok(()) => try_join!(queue::delivered(conn, delivery, is_file), note_channel).map(drop),
        Err(failure) => {
            try_join!(queue::failed(conn, delivery, failure, wait), note_channel).map(drop)
        }
    }
}

/// The worker outlives an outage: it logs the error, waits, and carries on as if there were no work.
async fn logged<T: Default>(result: Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => {
            warn!(cause = format!("{:#}", error.into_cause()), "can't reach the outbox");
            sleep(AFTER_AN_ERROR).await;
            T::default()
        }
    }
}
