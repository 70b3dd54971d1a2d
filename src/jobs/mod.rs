//! Runs the background jobs, such as sending mail. Every server process runs them all, and locks
//! and leases in the database keep two processes from doing the same work.

mod notices;
mod sweeper;

use std::rc::Rc;
use std::time::Duration;

use futures_util::{join, try_join};
use tokio::time::Instant;
use tracing::warn;

use crate::config::Config;
use crate::db::{Conn, Queue};
use crate::domain::error::Result;
use crate::domain::timer::Timer;
use crate::outbox::worker::{WebhookTurns, Worker};
use crate::services::Services;
use crate::{outbox, store};

const AFTER_AN_ERROR: Duration = Duration::from_secs(2);
static OUTBOX_POLL: Timer = Timer::new("OUTBOX_POLL", 250);
/// Delays the background jobs, so that a test that counts SQL queries sees only those of API calls.
static DELAY: Timer = Timer::new("JOBS_DELAY", 0);
static PLANS_POLL: Timer = Timer::new("PLANS_POLL", 1000);
const SECOND: Duration = Duration::from_secs(1);
const PRUNE_EVERY: Duration = Duration::from_secs(600);

pub fn start(config: &Config, services: &Services) -> anyhow::Result<impl Future<Output = ()>> {
    let worker = Rc::new(Worker::new(config, services)?);
    let mut webhooks = WebhookTurns::of(worker.clone());
    let poll_if_idle = |worked, _| if worked { Duration::ZERO } else { OUTBOX_POLL.get() };
    // The job that deletes rows rests as long as it ran, to leave the database time for API calls.
    let half_speed = |worked, took: Duration| if worked { took.min(SECOND) } else { SECOND };
    // Finding the email notices that are due gets slower with more Genies, so the job that does so
    // waits 20 times as long as it ran, within 1 to 10 seconds, before it runs again.
    let a_twentieth = |(), took: Duration| (took * 20).clamp(SECOND, SECOND * 10);
    let send_mail = async move || worker.send_next_mail().await;
    let call_webhooks = async move || webhooks.start_due().await;
    let prune = async || sweeper::prune(services).await;
    let renew_plans = async || services.db.run(Queue::slow("plans"), store::renew_plans).await;
    Ok(async move {
        tokio::time::sleep(DELAY.get()).await;
        join!(
            repeat(services, "mail", send_mail, poll_if_idle),
            repeat(services, "webhooks", call_webhooks, |(), _| OUTBOX_POLL.get()),
            repeat(services, "notices", async || notices::queue_due(services).await, a_twentieth),
            repeat(services, "sweeps", async || sweeper::sweep(services).await, half_speed),
            repeat(services, "pruning", prune, |(), _| PRUNE_EVERY),
            repeat(services, "plans", renew_plans, |(), _| PLANS_POLL.get()),
            services.polling.run(async || until_due(services).await),
        );
    })
}

/// Runs a background job's `step` for ever, only logging any errors. `pause` is given a step's
/// result and duration, and returns how long to wait before the next step.
async fn repeat<T>(
    services: &Services,
    job: &str,
    mut step: impl AsyncFnMut() -> Result<T>,
    pause: impl Fn(T, Duration) -> Duration,
) {
    loop {
        let started = Instant::now();
        let pause = match step().await {
            Ok(outcome) => pause(outcome, started.elapsed()),
            Err(error) => {
                warn!(job, cause = format!("{:#}", error.into_cause()), "a background job failed");
                AFTER_AN_ERROR
            }
        };
        if !pause.is_zero() {
            services.polling.next_poll(pause).await;
        }
    }
}

/// Returns the time until a queued email, webhook or row deletion is due, or a short wait on error.
async fn until_due(services: &Services) -> Duration {
    let ask =
        async |conn: &Conn| try_join!(outbox::until_due(conn), store::sweeps::until_due(conn));
    let waits = services.db.run(Queue::of("polling"), ask).await;
    waits.map_or(AFTER_AN_ERROR, |(delivery, sweep)| {
        Duration::from_secs_f64(delivery.min(sweep).max(0.0))
    })
}
