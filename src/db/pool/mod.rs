//! The database connection pool, and the order in which waiting operations get a connection.
//!
//! An operation waits in its `Queue`, then for a connection not reserved for checking who may use a
//! Genie. If a lock blocks it for long, it gives up the connection and tries again.

mod connections;
mod queues;
mod writability;

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, sleep};

use self::connections::{Connections, Driver};
pub use self::queues::Queue;
use self::queues::{Place, Queues};
use super::{Conn, Database, deadline};
use crate::domain::error::{Error, Result};

/// How many times a database transaction is retried after losing a race with a concurrent write.
const MOST_RACES: u32 = 5;
/// After this many lock timeouts, a transaction is treated as stuck. Stuck transactions share a
/// small part of the connection pool, so that their retries can't crowd out other work.
const LOCKS_UNTIL_STUCK: u32 = 2;
const PAUSE_BEFORE_RETRY: Duration = Duration::from_millis(2);
/// The cap on HTTP worker threads. Postgres is the bottleneck well before more would help.
const MOST_THREADS: usize = 4;

#[derive(Clone)]
pub struct Pool(Arc<Inner>);

struct Inner {
    connections: Arc<Connections>,
    threads: usize,
    /// One permit for each Postgres connection not reserved for checking who may use a Genie.
    permits: Arc<Semaphore>,
    queues: Queues,
    /// Limits how many Postgres connections long-running queries may hold, across all API callers.
    slow_permits: Semaphore,
    stuck_permits: Semaphore,
    waiting: Arc<()>,
}

pub struct PoolStatus {
    pub open: usize,
    pub idle: usize,
    pub most: usize,
    pub waiting: usize,
}

impl Pool {
    /// Makes an empty connection pool. Call it on the main thread, which outlives the HTTP threads.
    pub fn new(database: &Database) -> Self {
        let most = database.most_connections;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = (most * 2 / 5).clamp(1, cores.min(MOST_THREADS));
        let permits = (most - threads).max(1);
        Self(Arc::new(Inner {
            connections: Connections::start(database.clone(), threads, permits),
            threads,
            permits: Arc::new(Semaphore::new(permits)),
            queues: Queues::new((permits / 3).max(1)),
            slow_permits: Semaphore::new((permits / 2).max(1)),
            stuck_permits: Semaphore::new((permits / 3).max(1)),
            waiting: Arc::default(),
        }))
    }

    /// Returns how many HTTP threads to run. The pool reserves the same number of Postgres
    /// connections for permission checks.
    pub fn threads(&self) -> usize {
        self.0.threads
    }

    /// Runs `work` on a pooled connection, under the API call's deadline. It is retried after a
    /// lock timeout or a conflicting write, so it must have no effect outside its transaction.
    pub async fn run<T>(&self, queue: Queue, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        deadline::enforce(async {
            let is_slow = matches!(queue, Queue::Slow(_));
            if is_slow || matches!(queue, Queue::RarelySlow(_)) {
                deadline::allow(deadline::FOR_SLOW_WORK);
            }
            let place = self.waiting(self.0.queues.enter(queue)).await?;
            let _slow = self.permit_if(is_slow, &self.0.slow_permits).await;
            let (mut races, mut locks, mut first_lock, mut was_refused) = (0, 0, None, false);
            loop {
                let is_stuck = locks >= LOCKS_UNTIL_STUCK && queue != Queue::Checks;
                let stuck = self.permit_if(is_stuck, &self.0.stuck_permits).await;
                match self.attempt(queue, &work).await {
                    // An operation that a lock blocks is retried only for the usual API call
                    // timeout, even if it is a slow operation that was given a longer deadline.
                    Err(Error::Locked(_))
                        if first_lock.get_or_insert_with(Instant::now).elapsed()
                            < deadline::usual_timeout() =>
                    {
                        locks += 1;
                    }
                    Err(Error::LostRace(_)) if races < MOST_RACES => races += 1,
                    // A write refused as read-only is retried once, because the next connection
                    // may lead to a Postgres host that accepts writes.
                    Err(Error::ReadOnly(_)) if !was_refused => was_refused = true,
                    outcome => {
                        return outcome.inspect(|_| place.iter().for_each(Place::note_success));
                    }
                }
                drop(stuck);
                sleep(PAUSE_BEFORE_RETRY).await;
            }
        })
        .await
    }

    /// Runs `work` after its turn in `queue`, which limits how much one API caller can run at once.
    pub async fn in_queue<T>(
        &self,
        queue: Queue,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let _place = self.waiting(self.0.queues.enter(queue)).await?;
        work.await
    }

    async fn permit_if<'a>(
        &self,
        is_needed: bool,
        of: &'a Semaphore,
    ) -> Option<SemaphorePermit<'a>> {
        if is_needed { self.waiting(of.acquire()).await.ok() } else { None }
    }

    async fn attempt<T>(&self, queue: Queue, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        let Inner { connections, permits, .. } = &*self.0;
        let thread = thread::current().id();
        let borrow = async {
            if queue == Queue::Checks {
                return connections.get(Driver::Checks(thread), None).await;
            }
            let permit = permits.clone().acquire_owned().await?;
            let driver = if queue == Queue::Pages { Driver::Reads(thread) } else { Driver::Main };
            connections.get(driver, Some(permit)).await
        };
        let pooled = self.waiting(borrow).await?;
        let conn = pooled.conn()?;
        let outcome = conn.socket.drive(work(conn)).await;
        if !matches!(outcome, Err(Error::Internal(_))) {
            conn.socket.drive(conn.roll_back()).await?;
            match outcome {
                Err(Error::ReadOnly(_)) => pooled.give_back_after_refused_write(),
                _ => pooled.give_back(),
            }
        }
        outcome
    }

    async fn waiting<T>(&self, wait: impl Future<Output = T>) -> T {
        let _counted = self.0.waiting.clone();
        wait.await
    }

    pub fn status(&self) -> PoolStatus {
        let (open, idle, most) = self.0.connections.counts();
        PoolStatus { open, idle, most, waiting: Arc::strong_count(&self.0.waiting) - 1 }
    }
}
