//! Delivers what is queued. Every instance runs one.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::time::{Instant, sleep};
use tracing::{info, warn};
use uuid::Uuid;

use super::mail::Mailer;
use super::queue::{self, Lane};
use super::webhook::Courier;
use super::{attempt, pruning};
use crate::db::Pool;
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;

const POLL: Duration = Duration::from_millis(250);
const PRUNE_EVERY: Duration = Duration::from_secs(600);
const MOST_WEBHOOKS_AT_ONCE: usize = 256;
/// After this long, a webhook with a backlog lets those that are waiting have their turn.
const WEBHOOK_TURN: Duration = Duration::from_secs(5);

pub struct Worker {
    pub db: Pool,
    pub keyring: Arc<Keyring>,
    pub mailer: Mailer,
    pub courier: Courier,
}

impl Worker {
    pub async fn run(&self) {
        tokio::join!(self.send_mail(), self.call_webhooks(), self.prune());
    }

    async fn send_mail(&self) {
        loop {
            self.mailer.ready().await;
            if !logged(self.step(Lane::Mail).await) {
                sleep(POLL).await;
            }
        }
    }

    /// Each webhook gets one call at a time, beside all the others.
    async fn call_webhooks(&self) {
        let (mut turns, mut busy) = (FuturesUnordered::new(), HashSet::new());
        loop {
            let mut due = Box::pin(async {
                sleep(POLL).await;
                logged(self.db.with(queue::due_webhooks).await)
            });
            let due = loop {
                tokio::select! {
                    due = &mut due => break due,
                    Some(webhook) = turns.next() => { busy.remove(&webhook); }
                }
            };
            for webhook in due {
                if busy.len() < MOST_WEBHOOKS_AT_ONCE && busy.insert(webhook) {
                    turns.push(self.take_turn(webhook));
                }
            }
        }
    }

    async fn take_turn(&self, webhook: Uuid) -> Uuid {
        let started = Instant::now();
        while started.elapsed() < WEBHOOK_TURN && logged(self.step(Lane::Webhook(webhook)).await) {}
        webhook
    }

    async fn prune(&self) {
        loop {
            logged(pruning::run(&self.db).await);
            sleep(PRUNE_EVERY).await;
        }
    }

    /// Attempts one job, and says whether there was one.
    async fn step(&self, lane: Lane) -> Result<bool> {
        let Some(job) = self.db.with(async |conn| queue::claim(conn, lane).await).await? else {
            return Ok(false);
        };
        let outcome = match lane {
            Lane::Mail => attempt::in_time(self.mailer.deliver(&job, &self.keyring)).await,
            Lane::Webhook(_) => {
                attempt::in_time(self.courier.deliver(&job, &self.db, &self.keyring)).await
            }
        };
        match outcome {
            Ok(()) => {
                info!(delivery = job.id, "delivered");
                self.db.with(async |conn| queue::delivered(conn, &job).await).await?;
            }
            Err(failure) => {
                warn!(delivery = job.id, cause = failure.cause, "delivery failed");
                self.db.with(async |conn| queue::failed(conn, &job, &failure).await).await?;
            }
        }
        Ok(true)
    }
}

/// The worker outlives an outage: it logs the error, and carries on as if there were no work.
fn logged<T: Default>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        warn!(cause = format!("{:#}", error.into_cause()), "can't reach the outbox");
        T::default()
    })
}
