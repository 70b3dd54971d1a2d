//! The background jobs that delete database rows which are no longer needed.

use crate::db::Queue;
use crate::domain::error::Result;
use crate::services::Services;
use crate::store::{Tx, pruning, sweeps};

/// Deletes a batch of rows for the oldest queued deletion job. Returns false if no job is due.
pub async fn sweep(services: &Services) -> Result<bool> {
    let Some(id) = services.db.run(queue(), sweeps::next_due).await? else { return Ok(false) };
    // If another transaction has locked the rows to delete, this deletion job is left for later, so
    // that waiting for the lock doesn't delay other deletion jobs.
    let advance = async |tx: &mut Tx<'_>| sweeps::advance(tx, id).await;
    services.try_transaction(queue(), advance).await.and(Ok(true))
}

/// Deletes every row that has expired or passed its retention period, a batch at a time.
pub async fn prune(services: &Services) -> Result<()> {
    while services.db.run(queue(), pruning::delete_batches).await? > 0 {}
    Ok(())
}

fn queue() -> Queue {
    Queue::of("sweeper")
}
