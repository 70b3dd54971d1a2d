//! Deletes, in the background, what is no longer needed. Every instance runs one.

use std::time::Duration;

use tokio::time::Instant;
use tracing::warn;

use crate::db::{Conn, Line, Pool};
use crate::domain::error::{Error, Result};
use crate::services::Services;
use crate::store::{pruning, sweeps};

const POLL: Duration = Duration::from_secs(1);
const PRUNE_EVERY: Duration = Duration::from_secs(600);

pub async fn run(Services { db, pace, .. }: &Services) {
    let line = Line::of("sweeper");
    let sweep = async {
        loop {
            let started = Instant::now();
            // It rests for as long as it worked, which leaves the database to the calls.
            let swept = logged(sweep_once(db, line).await);
            pace.next_poll(if swept { started.elapsed().min(POLL) } else { POLL }).await;
        }
    };
    let prune = async {
        loop {
            logged(pruning::run(db, line).await);
            pace.next_poll(PRUNE_EVERY).await;
        }
    };
    tokio::join!(sweep, prune);
}

/// Says whether there was anything to sweep.
async fn sweep_once(db: &Pool, line: Line) -> Result<bool> {
    let Some(id) = db.run(line, sweeps::next_due).await? else { return Ok(false) };
    // A sweep whose rows are locked must not hold up the others.
    let advance = async |conn: &Conn| match sweeps::advance(conn, id).await {
        Err(Error::Locked(_)) => Ok(()),
        outcome => outcome,
    };
    db.run(line, advance).await?;
    Ok(true)
}

fn logged<T: Default>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| {
        warn!(cause = format!("{:#}", error.into_cause()), "can't sweep");
        T::default()
    })
}
