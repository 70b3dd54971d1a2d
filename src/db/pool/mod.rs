//! The instance's connections, and who gets one next.
//!
//! Work waits in its line, then for one of the connections that aren't kept for checks. It never
//! holds a connection through a long wait for a lock: it times out, steps back, and tries again.

mod connections;
mod lines;
mod writability;

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use self::connections::{Connections, Home};
pub use self::lines::Line;
use self::lines::{Lines, Place};
use super::{Conn, Database, deadline};
use crate::domain::error::{Error, Result};

/// How often work may lose a race before it fails.
const MOST_RACES: u32 = 5;
/// Work that has met a lock this often shares one more line, however many callers it comes from.
const LOCKS_UNTIL_STUCK: u32 = 2;
const PAUSE_BEFORE_RETRY: Duration = Duration::from_millis(2);
/// Postgres is the bottleneck well before more threads would help.
const MOST_THREADS: usize = 4;

#[derive(Clone)]
pub struct Pool(Arc<Inner>);

struct Inner {
    connections: Arc<Connections>,
    threads: usize,
    /// One for each connection that isn't kept for checks.
    permits: Arc<Semaphore>,
    lines: Lines,
    waiting: Arc<()>,
}

pub struct Status {
    pub open: usize,
    pub idle: usize,
    pub most: usize,
    pub waiting: usize,
}

impl Pool {
    /// Connections open on first use. Call it on the main thread, which outlives those that serve.
    pub fn new(database: &Database) -> Self {
        let most = database.most_connections;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = (most * 2 / 5).clamp(1, cores.min(MOST_THREADS));
        let permits = (most - threads).max(1);
        Self(Arc::new(Inner {
            connections: Connections::start(database.clone(), permits, Handle::current()),
            threads,
            permits: Arc::new(Semaphore::new(permits)),
            lines: Lines::new((permits / 3).max(1)),
            waiting: Arc::default(),
        }))
    }

    /// How many threads may serve. One connection is kept for the checks of each.
    pub fn threads(&self) -> usize {
        self.0.threads
    }

    /// `work` runs again if it meets a lock or loses a race, so it must have no other effects.
    pub async fn run<T>(&self, line: Line, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        deadline::enforce(async {
            let place = self.waiting(self.0.lines.enter(line)).await?;
            let (mut races, mut locks, mut was_refused) = (0, 0, false);
            loop {
                let is_stuck = locks >= LOCKS_UNTIL_STUCK && line != Line::Checks;
                let stuck_line = if is_stuck { Line::of("stuck") } else { Line::None };
                let attempt = async {
                    let _place = self.waiting(self.0.lines.enter(stuck_line)).await?;
                    self.attempt(line, &work).await
                };
                match deadline::extended_only_by_success(attempt).await {
                    Err(Error::Locked(_)) => locks += 1,
                    Err(Error::LostRace(_)) if races < MOST_RACES => races += 1,
                    // The next connection may lead to a server that does take writes.
                    Err(Error::ReadOnly(_)) if !was_refused => was_refused = true,
                    outcome => {
                        return outcome.inspect(|_| place.iter().for_each(Place::note_success));
                    }
                }
                sleep(PAUSE_BEFORE_RETRY).await;
            }
        })
        .await
    }

    /// For work that goes into a batch, so that one caller can't fill it.
    pub async fn in_line<T>(&self, line: Line, work: impl Future<Output = Result<T>>) -> Result<T> {
        let _place = self.waiting(self.0.lines.enter(line)).await?;
        work.await
    }

    async fn attempt<T>(&self, line: Line, work: impl AsyncFn(&Conn) -> Result<T>) -> Result<T> {
        let Inner { connections, permits, .. } = &*self.0;
        let borrow = async {
            if line == Line::Checks {
                return connections.lend(Home::Checks(thread::current().id()), None).await;
            }
            let permit = permits.clone().acquire_owned().await?;
            let home =
                if line == Line::Pages { Home::Pages(thread::current().id()) } else { Home::Main };
            connections.lend(home, Some(permit)).await
        };
        let loan = self.waiting(borrow).await?;
        let outcome = work(loan.conn()?).await;
        if !matches!(outcome, Err(Error::Internal(_))) {
            loan.conn()?.roll_back().await?;
            match outcome {
                Err(Error::ReadOnly(_)) => loan.give_back_after_refused_write(),
                _ => loan.give_back(),
            }
        }
        outcome
    }

    async fn waiting<T>(&self, wait: impl Future<Output = T>) -> T {
        let _counted = self.0.waiting.clone();
        wait.await
    }

    pub fn status(&self) -> Status {
        let (open, idle, most) = self.0.connections.counts();
        Status { open, idle, most, waiting: Arc::strong_count(&self.0.waiting) - 1 }
    }
}
