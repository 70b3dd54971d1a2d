//! Work that could pile up behind one lock, or come from one caller, waits in one line. Only the
//! first few in a line get a connection, which leaves the rest of the pool to everyone else.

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

/// With the usual deadline, it stays within the 30 seconds for which the pages wait.
const LONGEST_CROWD_WAIT: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    /// A serving thread's batch of checks and credentials, for which a connection is kept.
    Checks,
    /// A serving thread's batch of short pages.
    Pages,
    /// For short work that has nothing in common with other work.
    None,
    Of(u64),
    /// The same, for a room full of people. While it moves, waiting in it costs them no deadline.
    Crowd(u64),
}

impl Line {
    /// The line of all work that names the same `subject`.
    pub fn of(subject: impl Hash) -> Self {
        Self::Of(hash(subject))
    }

    pub fn crowd(subject: impl Hash) -> Self {
        Self::Crowd(hash(subject))
    }
}

fn hash(subject: impl Hash) -> u64 {
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    HASHER.hash_one(subject)
}

struct Queue {
    front: Arc<Semaphore>,
    successes: AtomicU64,
}

pub struct Lines {
    served_at_once: usize,
    occupied: Mutex<HashMap<u64, Arc<Queue>>>,
}

/// A place in a line. The last to leave removes the line.
pub struct Place<'a> {
    lines: &'a Lines,
    key: u64,
    line: Option<Arc<Queue>>,
    front: Option<OwnedSemaphorePermit>,
}

impl Lines {
    pub fn new(served_at_once: usize) -> Self {
        Self { served_at_once, occupied: Mutex::default() }
    }

    /// Waits to be at the front.
    pub async fn enter(&self, line: Line) -> Result<Option<Place<'_>>> {
        let (Line::Of(key) | Line::Crowd(key)) = line else { return Ok(None) };
        let new = || {
            let front = Arc::new(Semaphore::new(self.served_at_once));
            Arc::new(Queue { front, successes: AtomicU64::new(0) })
        };
        let queue = self.occupied().entry(key).or_insert_with(new).clone();
        let mut place = Place { lines: self, key, line: Some(queue), front: None };
        let queue = place.line.as_deref().context("a place has no line")?;
        place.front = Some(tokio::select! {
            biased;
            front = queue.front.clone().acquire_owned() => front?,
            never = queue.extend_while_moving(), if line == Line::Crowd(key) => match never {},
        });
        Ok(Some(place))
    }

    fn occupied(&self) -> MutexGuard<'_, HashMap<u64, Arc<Queue>>> {
        self.occupied.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    async fn extend_while_moving(&self) -> Infallible {
        for _ in 0..LONGEST_CROWD_WAIT.as_secs() {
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
        self.line.iter().for_each(|queue| _ = queue.successes.fetch_add(1, Relaxed));
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let mut occupied = self.lines.occupied();
        (self.line, self.front) = (None, None);
        if occupied.get(&self.key).is_some_and(|line| Arc::strong_count(line) == 1) {
            occupied.remove(&self.key);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_full_line_holds_up_only_itself_and_an_empty_one_is_forgotten() {
        let lines = Lines::new(1);
        let first = lines.enter(Line::of("ada")).await.unwrap();

        assert!(lines.enter(Line::of("ada")).now_or_never().is_none());
        assert!(lines.enter(Line::of("bob")).now_or_never().is_some());

        drop(first);
        assert!(lines.occupied().is_empty());
    }

    #[tokio::test(start_paused = true)]
    async fn a_crowd_outwaits_the_deadline_only_while_its_line_moves() {
        let served = async |line, succeeds| {
            let lines = Lines::new(1);
            let visit = async || {
                let place = lines.enter(line).await?;
                sleep(Duration::from_millis(300)).await;
                place.filter(|_| succeeds).inspect(Place::note_success);
                Ok(())
            };
            let visits = (0..50).map(|_| deadline::enforce(visit()));
            futures_util::future::join_all(visits).await.into_iter().flatten().count()
        };

        assert_eq!(served(Line::crowd("hall"), true).await, 50);
        assert_eq!(served(Line::crowd("hall"), false).await, 13);
        assert_eq!(served(Line::of("hall"), true).await, 13);
    }
}
