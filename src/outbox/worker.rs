//! Delivers what is queued. Every instance runs one.

use std::sync::Arc;
use std::time::Duration;

use tracing::{info, warn};

use super::mail::Mailer;
use super::queue;
use crate::db::Pool;
use crate::domain::error::Result;
use crate::domain::keyring::Keyring;

const POLL: Duration = Duration::from_millis(250);

pub struct Worker {
    pub db: Pool,
    pub keyring: Arc<Keyring>,
    pub mailer: Mailer,
}

impl Worker {
    pub async fn run(self) {
        loop {
            match self.step().await {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => {
                    warn!(cause = format!("{:#}", error.into_cause()), "can't reach the outbox")
                }
            }
            tokio::time::sleep(POLL).await;
        }
    }

    /// Attempts one job, and says whether there was one.
    async fn step(&self) -> Result<bool> {
        let Some(job) = self.db.with(queue::claim).await? else {
            return Ok(false);
        };
        match self.mailer.deliver(&job, &self.keyring).await {
            Ok(()) => {
                info!(delivery = job.id, "delivered");
                self.db.with(async |conn| queue::delivered(conn, &job).await).await?;
            }
            Err(cause) => {
                let cause = format!("{cause:#}");
                warn!(delivery = job.id, cause, "delivery failed");
                self.db.with(async |conn| queue::failed(conn, &job, &cause).await).await?;
            }
        }
        Ok(true)
    }
}
