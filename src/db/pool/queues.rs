//! Database operations that could pile up behind one lock, or that come from one API caller, share
//! a queue. Only the first few operations in each queue get a connection at a time, which leaves
//! the rest of the pool to everyone else.

use std::collections::HashMap;
use std::convert::Infallible;
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::sleep;

use crate::db::deadline;

/// While a `Queue::Burst` is advancing, an API call's deadline is extended by the time that the
/// call waits in it for a database connection, but by no more than this. The whole call then still
/// ends within 30 seconds, which is how long our web pages wait for a response.
const LONGEST_BURST_WAIT: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Queue {
    /// For batched credential and permission lookups, which use a reserved Postgres connection.
    Checks,
    /// For batched database queries that each fetch one short page of a paginated list.
    Pages,
    /// No queue, for short queries that won't pile up behind one lock or flood in from one client.
    None,
    Keyed(u64),
    /// A queue that serves one operation at a time.
    Serial(u64),
    /// A queue for the database queries of many people who open one Genie's share link at once.
    /// While the queue is advancing, time spent in it doesn't count towards an API call's timeout.
    Burst(u64),
    /// A queue with a long timeout, for queries that may scan all of a large Genie's database rows.
    Slow(u64),
    /// A queue with a long timeout, for paginated queries that may have to skip many deleted rows.
    RarelySlow(u64),
}

impl Queue {
    /// The queue for all database operations with an equal `subject`, such as an API caller's id.
    pub fn of(subject: impl Hash) -> Self {
        Self::Keyed(hash(subject))
    }

    pub fn serial(subject: impl Hash) -> Self {
        Self::Serial(hash(("serial", subject)))
    }

    pub fn burst(subject: impl Hash) -> Self {
        Self::Burst(hash(subject))
    }

    pub fn slow(subject: impl Hash) -> Self {
        Self::Slow(hash(("slow", subject)))
    }

    pub fn rarely_slow(subject: impl Hash) -> Self {
        Self::RarelySlow(hash(("rarely slow", subject)))
    }
}

fn hash(subject: impl Hash) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(subject)
}

struct QueueState {
    permits: Arc<Semaphore>,
    successes: AtomicU64,
}

pub struct Queues {
    served_at_once: usize,
    occupied: Mutex<HashMap<u64, Arc<QueueState>>>,
}

/// A task's place in a queue for database connections. Dropping the last place removes the queue.
pub struct Place<'a> {
    queues: &'a Queues,
    key: u64,
    state: Option<Arc<QueueState>>,
    permit: Option<OwnedSemaphorePermit>,
}

impl Queues {
    pub fn new(served_at_once: usize) -> Self {
        Self { served_at_once, occupied: Mutex::default() }
    }

    /// Waits until the calling task is among the first few in `queue`, and may use the database.
    pub async fn enter(&self, queue: Queue) -> Result<Option<Place<'_>>> {
        use Queue::{Burst, Keyed, RarelySlow, Serial, Slow};
        let (Keyed(key) | Serial(key) | Burst(key) | Slow(key) | RarelySlow(key)) = queue else {
            return Ok(None);
        };
        let new = || {
            let served_at_once = if queue == Serial(key) { 1 } else { self.served_at_once };
            let permits = Arc::new(Semaphore::new(served_at_once));
            Arc::new(QueueState { permits, successes: AtomicU64::new(0) })
        };
        let state = self.occupied().entry(key).or_insert_with(new).clone();
        let mut place = Place { queues: self, key, state: Some(state), permit: None };
        let state = place.state.as_deref().context("a place has no queue")?;
        place.permit = Some(tokio::select! {
            biased;
            permit = state.permits.clone().acquire_owned() => permit?,
            never = state.extend_while_advancing(), if queue == Burst(key) => match never {},
        });
        Ok(Some(place))
    }

    fn occupied(&self) -> MutexGuard<'_, HashMap<u64, Arc<QueueState>>> {
        self.occupied.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl QueueState {
    async fn extend_while_advancing(&self) -> Infallible {
        for _ in 0..LONGEST_BURST_WAIT.as_secs() {
            let before = self.successes.load(Relaxed);
            sleep(Duration::from_secs(1)).await;
            if self.successes.load(Relaxed) > before {
                deadline::allow(Duration::from_secs(1));
            }
        }
        std::future::pending().await
    }
}

impl Place<'_> {
    pub fn note_success(&self) {
        self.state.iter().for_each(|state| _ = state.successes.fetch_add(1, Relaxed));
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut occupied = self.queues.occupied();
        (self.state, self.permit) = (None, None);
        if occupied.get(&self.key).is_some_and(|state| Arc::strong_count(state) == 1) {
            occupied.remove(&self.key);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_full_queue_holds_up_only_itself_and_an_empty_one_is_forgotten() {
        let queues = Queues::new(1);
        let first = queues.enter(Queue::of("ada")).await.unwrap();

        assert!(queues.enter(Queue::of("ada")).now_or_never().is_none());
        assert!(queues.enter(Queue::of("bob")).now_or_never().is_some());

        drop(first);
        assert!(queues.occupied().is_empty());
    }

    #[tokio::test(start_paused = true)]
    async fn a_burst_outwaits_the_deadline_only_while_its_queue_advances() {
        let served = async |queue, succeeds| {
            let queues = Queues::new(1);
            let visit = async || {
                let place = queues.enter(queue).await?;
                sleep(Duration::from_millis(300)).await;
                place.filter(|_| succeeds).inspect(Place::note_success);
                Ok(())
            };
            let visits = (0..50).map(|_| deadline::enforce(visit()));
            futures_util::future::join_all(visits).await.into_iter().flatten().count()
        };

        assert_eq!(served(Queue::burst("hall"), true).await, 50);
        assert_eq!(served(Queue::burst("hall"), false).await, 13);
        assert_eq!(served(Queue::of("hall"), true).await, 13);
    }
}
