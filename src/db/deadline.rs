//! How long a call may wait for the database, in all. It makes an outage or a stall a quick error.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use anyhow::anyhow;
use tokio::time::{Instant, timeout_at};

use crate::domain::error::Result;

const LIMIT: Duration = Duration::from_secs(4);
/// Several times what reading a row takes.
const PER_ROW: Duration = Duration::from_micros(100);
/// More than a call needs to open two connections and prepare every statement that it uses.
const ROUND_TRIPS: u32 = 60;

/// Time is allowed for this many rows where counting them would cost as much as the work.
pub const UNCOUNTED_ROWS: usize = 500_000;

/// The round trip to the database, in microseconds, as the newest connection measured it.
static DISTANCE: AtomicU64 = AtomicU64::new(0);

tokio::task_local! {
    static DEADLINE: Cell<Instant>;
}

/// Abandons `work` at the deadline. Within another `enforce`, the outer deadline is the one.
pub fn enforce<T>(work: impl Future<Output = Result<T>>) -> impl Future<Output = Result<T>> {
    // Boxed, or each caller up the chain would carry and copy all of its state.
    watch(Box::pin(work))
}

async fn watch<T>(mut work: impl Future<Output = Result<T>> + Unpin) -> Result<T> {
    if DEADLINE.try_with(|_| ()).is_ok() {
        return work.await;
    }
    let timed = async {
        loop {
            match timeout_at(deadline(), &mut work).await {
                Ok(result) => return result,
                Err(_) if deadline() > Instant::now() => {}
                Err(_) => return Err(anyhow!("the database did not answer in time").into()),
            }
        }
    };
    DEADLINE.scope(Cell::new(Instant::now() + LIMIT), timed).await
}

/// Takes back the time that a failed attempt was given for its rows, or retries would never end.
pub(super) async fn extended_only_by_success<T>(
    attempt: impl Future<Output = Result<T>>,
) -> Result<T> {
    let before = DEADLINE.with(Cell::get);
    attempt.await.inspect_err(|_| DEADLINE.with(|deadline| deadline.set(before)))
}

fn deadline() -> Instant {
    DEADLINE.with(Cell::get) + distance() * ROUND_TRIPS
}

pub(super) fn distance() -> Duration {
    Duration::from_micros(DISTANCE.load(Relaxed))
}

pub(super) fn set_distance(round_trip: Duration) {
    DISTANCE.store(round_trip.as_micros().try_into().unwrap_or(u64::MAX), Relaxed);
}

/// Gives work on many rows the time that it needs, so that size alone never fails a call.
pub fn allow_for_rows(rows: usize) {
    allow(PER_ROW * u32::try_from(rows).unwrap_or(u32::MAX));
}

pub(super) fn allow(more: Duration) {
    DEADLINE.try_with(|deadline| deadline.set(deadline.get() + more)).ok();
}

/// Writing a row also touches its indexes and the rows that it refers to.
pub fn allow_for_writes(rows: usize) {
    allow_for_rows(rows.saturating_mul(8));
}

#[cfg(test)]
mod tests {
    use tokio::time::sleep;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn only_work_that_has_announced_its_rows_may_take_longer() {
        let slow = async |rows| {
            enforce(enforce(async {
                allow_for_rows(rows);
                sleep(LIMIT * 2).await;
                Ok(())
            }))
            .await
        };
        assert!(slow(1000).await.is_err());
        assert!(slow(1_000_000).await.is_ok());
    }
}
