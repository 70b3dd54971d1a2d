//! Stops background jobs polling while the service is idle, so a serverless database can suspend.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, watch};
use tokio::time::{Instant, sleep_until, timeout};

use crate::domain::timer::Timer;

/// Background jobs keep polling the database for this long after an API call, to find queued work.
static AFTER_A_CALL: Timer = Timer::new("POLL_AFTER_CALL", 30_000);
/// Background jobs keep polling for this long after one does work, as that work may queue more.
const AFTER_WORK: Duration = Duration::from_secs(3);
const LONGEST_REST: Duration = Duration::from_secs(3600);

pub struct Polling {
    busy_until: Mutex<Instant>,
    is_polling: watch::Sender<bool>,
    woken: Notify,
}

impl Polling {
    pub fn new() -> Self {
        Self {
            busy_until: Mutex::new(Instant::now() + AFTER_A_CALL.get()),
            is_polling: watch::Sender::new(true),
            woken: Notify::new(),
        }
    }

    pub fn note_call(&self) {
        self.stay_busy(AFTER_A_CALL.get());
    }

    /// Keeps background jobs polling the database, as work that just ended may have queued more.
    pub fn note_work(&self) {
        self.stay_busy(AFTER_WORK);
    }

    /// Sleeps for `pause` before a background job's next poll, and longer if polling is suspended.
    pub async fn next_poll(&self, pause: Duration) {
        tokio::time::sleep(pause).await;
        self.is_polling.subscribe().wait_for(|&is_polling| is_polling).await.ok();
    }

    /// Suspends the background jobs' database polling while the service is idle. Polling resumes on
    /// an API call, or after the wait that `until_due` returns (at most an hour).
    pub async fn run(&self, until_due: impl AsyncFn() -> Duration) {
        loop {
            let busy_until = *self.busy_until();
            sleep_until(busy_until).await;
            if self.is_busy() {
                continue;
            }
            let rest = until_due().await.min(LONGEST_REST);
            let woken = self.woken.notified();
            if !self.is_busy() {
                self.is_polling.send_replace(false);
                timeout(rest, woken).await.ok();
                self.is_polling.send_replace(true);
                self.note_work();
            }
        }
    }

    fn stay_busy(&self, span: Duration) {
        let (mut busy_until, now) = (self.busy_until(), Instant::now());
        let was_idle = *busy_until <= now;
        *busy_until = (now + span).max(*busy_until);
        if was_idle {
            self.woken.notify_waiters();
        }
    }

    fn is_busy(&self) -> bool {
        *self.busy_until() > Instant::now()
    }

    fn busy_until(&self) -> MutexGuard<'_, Instant> {
        self.busy_until.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Simulates two hours, and returns the seconds at which a once-a-second background job ran.
    async fn polls(due_at: Option<u64>, call_at: u64) -> Vec<u64> {
        let (polling, start, mut polls) = (Polling::new(), Instant::now(), Vec::new());
        let now = || start.elapsed().as_secs();
        let until_due = async || {
            Duration::from_secs(due_at.and_then(|at| at.checked_sub(now())).unwrap_or(u64::MAX))
        };
        let poll = async {
            loop {
                polling.next_poll(Duration::from_secs(1)).await;
                polls.push(now());
            }
        };
        let call = async {
            sleep_until(start + Duration::from_secs(call_at)).await;
            polling.note_call();
        };
        let all = async { tokio::join!(polling.run(until_due), poll, call) };
        timeout(Duration::from_secs(7200), all).await.ok();
        polls
    }

    #[tokio::test(start_paused = true)]
    async fn with_nothing_due_it_rests_for_an_hour_within_a_minute_of_the_last_call() {
        let polls = polls(None, 500).await;

        assert!(polls.contains(&500) && polls.contains(&520));
        assert!(!polls.iter().any(|at| (60..500).contains(at) || (560..4100).contains(at)));
        assert!(polls.iter().any(|at| *at > 4100));
    }

    #[tokio::test(start_paused = true)]
    async fn it_wakes_for_work_that_falls_due() {
        let polls = polls(Some(900), 0).await;

        assert_eq!(polls.iter().find(|at| **at > 60), Some(&900));
    }
}
