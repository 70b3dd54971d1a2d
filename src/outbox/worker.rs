//! The worker that sends queued mails and webhook calls. Every instance of the service runs one.

use std::convert::Infallible;
use std::rc::Rc;
use std::time::Duration;

use futures_util::try_join;
use time::OffsetDateTime;
use tokio::sync::OnceCell;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};
use tracing::{info, warn};

use super::attempt::{self, Failure, Retry};
use super::mail::Mailer;
use super::queue::{self, Channel, Claimed};
use super::slots::{DueWebhook, Slots};
use super::webhook::WebhookClient;
use crate::config::Config;
use crate::db::Conn;
use crate::domain::error::Result;
use crate::records::EventType;
use crate::services::Services;
use crate::store::mail_pause;

/// How long one webhook's queued calls are sent in a row, before other webhooks get a turn.
const WEBHOOK_TURN: Duration = Duration::from_secs(5);
/// When a mail server refuses a mail and our account there may be to blame, the mail is retried
/// after a delay equal to its age, but no shorter than this.
const SHORTEST_REFUSAL_WAIT: Duration = Duration::from_secs(2);
const LONGEST_REFUSAL_WAIT: Duration = Duration::from_secs(7200);

pub struct Worker {
    services: Services,
    mailer: Mailer,
    webhooks: WebhookClient,
    has_retried_paused_mail: OnceCell<()>,
}

/// Calls different webhooks concurrently, but makes one call at a time to each.
pub struct WebhookTurns {
    worker: Rc<Worker>,
    running: JoinSet<DueWebhook>,
    slots: Slots,
}

impl WebhookTurns {
    pub fn of(worker: Rc<Worker>) -> Self {
        Self { worker, running: JoinSet::new(), slots: Slots::default() }
    }

    /// Starts a sending task for each webhook that has a call due, within the concurrency limit.
    pub async fn start_due(&mut self) -> Result<()> {
        let due = self.worker.query(queue::due_webhooks).await?;
        while let Some(ended) = self.running.try_join_next() {
            self.slots.free(ended.map_err(anyhow::Error::from)?);
        }
        for webhook in self.slots.fill(due) {
            self.running.spawn_local(self.worker.clone().take_turn(webhook));
        }
        Ok(())
    }
}

impl Worker {
    pub fn new(config: &Config, services: &Services) -> anyhow::Result<Self> {
        Ok(Self {
            services: services.clone(),
            mailer: Mailer::new(config)?,
            webhooks: WebhookClient::new(&config.webhook_allow_nets),
            has_retried_paused_mail: OnceCell::new(),
        })
    }

    /// Tries to send the next queued mail that is due, and returns whether there was one.
    pub async fn send_next_mail(&self) -> Result<bool> {
        self.has_retried_paused_mail.get_or_try_init(|| self.query(mail_pause::try_now)).await?;
        self.mailer.ready().await;
        self.step(Channel::Mail).await
    }

    async fn take_turn(self: Rc<Self>, webhook: DueWebhook) -> DueWebhook {
        let started = Instant::now();
        while started.elapsed() < WEBHOOK_TURN
            && logged(self.step(Channel::Webhook(webhook.id)).await)
        {}
        webhook
    }

    /// Tries to send the next mail or webhook call due on `channel`. Returns false if none is due.
    async fn step(&self, channel: Channel) -> Result<bool> {
        let Some(delivery) = self.query(async |conn| queue::claim(conn, channel).await).await?
        else {
            return Ok(false);
        };
        if delivery.is_outdated() {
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
        let is_file = matches!(channel, Channel::Mail) && !self.services.sends_mail;
        self.query(async |conn| note(conn, channel, &delivery, &outcome, is_file).await).await?;
        self.services.polling.note_work();
        Ok(true)
    }

    async fn attempt(&self, channel: Channel, delivery: &Claimed) -> Result<(), Failure> {
        let Services { db, keyring, .. } = &self.services;
        match channel {
            Channel::Mail => self.mailer.deliver(delivery, keyring).await,
            Channel::Webhook(_) => {
                let call = self.webhooks.deliver(delivery, db, keyring);
                attempt::within(attempt::TIMEOUT.get(), call).await
            }
        }
    }

    async fn keep_leased(&self, delivery: &Claimed) -> Infallible {
        loop {
            sleep(queue::RENEWAL).await;
            logged(self.query(async |conn| queue::renew_lease(conn, delivery).await).await);
        }
    }

    async fn query<T>(&self, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        self.services.db.run(queue::for_connections(), work).await
    }
}

async fn note(
    conn: &Conn,
    channel: Channel,
    delivery: &Claimed,
    outcome: &Result<(), Failure>,
    is_file: bool,
) -> Result<()> {
    let note_channel = async {
        match (channel, outcome) {
            // A sent mail or a permanent bounce shows that our mail account works, so mail resumes.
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
            let (wait, refunds_attempt) = plan_retry(conn, delivery, failure).await?;
            try_join!(queue::failed(conn, delivery, failure, wait, refunds_attempt), note_channel)
                .map(drop)
        }
    }
}

/// Returns the wait before a failed mail or webhook call is retried, and whether the failure is
/// exempt from the retry limit. Pauses all mail if our account at the mail server can't send.
async fn plan_retry(
    conn: &Conn,
    delivery: &Claimed,
    Failure { retry, cause }: &Failure,
) -> Result<(Option<Duration>, bool)> {
    Ok(match retry {
        Retry::Account => (Some(mail_pause::prolong(conn, cause).await?), true),
        Retry::AccountOrMail => {
            let age = (OffsetDateTime::now_utc() - delivery.created_at).unsigned_abs();
            let wait = age.clamp(SHORTEST_REFUSAL_WAIT, LONGEST_REFUSAL_WAIT);
            if queue::report_refusal(conn, delivery, cause).await? {
                (Some(wait), true)
            } else {
                (Retry::After(wait).wait(delivery.attempts), false)
            }
        }
        // A webhook test isn't retried, as the user who asked for it wants the current result.
        _ if delivery.kind == EventType::WebhookTested.name() => (None, false),
        _ => (retry.wait(delivery.attempts), matches!(retry, Retry::WhenReady)),
    })
}

/// Logs a database error and carries on, as any mail or webhook call left unsent is retried later.
fn logged<T: Default>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        warn!(cause = format!("{:#}", error.into_cause()), "can't reach the outbox");
        T::default()
    })
}
