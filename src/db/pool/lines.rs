//! Work that could pile up behind one lock, or come from one caller, waits in one line. Only the
//! first few in a line get a connection, which leaves the rest of the pool to everyone else.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Line {
    /// A serving thread's batch of checks and credentials, for which a connection is kept.
    Checks,
    /// For short work that has nothing in common with other work.
    None,
    Of(u64),
}

impl Line {
    /// The line of all work that names the same `subject`.
    pub fn of(subject: impl Hash) -> Self {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        Self::Of(HASHER.hash_one(subject))
    }
}

pub struct Lines {
    served_at_once: usize,
    occupied: Mutex<HashMap<u64, Arc<Semaphore>>>,
}

/// A place in a line. The last to leave removes the line.
pub struct Place<'a> {
    lines: &'a Lines,
    key: u64,
    line: Option<Arc<Semaphore>>,
    front: Option<OwnedSemaphorePermit>,
}

impl Lines {
    pub fn new(served_at_once: usize) -> Self {
        Self { served_at_once, occupied: Mutex::default() }
    }

    /// Waits to be at the front.
    pub async fn enter(&self, line: Line) -> Result<Option<Place<'_>>> {
        let Line::Of(key) = line else { return Ok(None) };
        let new = || Arc::new(Semaphore::new(self.served_at_once));
        let line = self.occupied().entry(key).or_insert_with(new).clone();
        let mut place = Place { lines: self, key, line: Some(line.clone()), front: None };
        place.front = Some(line.acquire_owned().await?);
        Ok(Some(place))
    }

    fn occupied(&self) -> MutexGuard<'_, HashMap<u64, Arc<Semaphore>>> {
        self.occupied.lock().unwrap_or_else(PoisonError::into_inner)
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
}
