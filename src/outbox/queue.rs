//! Taking jobs from the `deliveries` table, and noting how they went.

use std::time::Duration;

use uuid::Uuid;

use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::keyring::Sealed;
use crate::domain::secret::random_bytes;

/// A claimed job is hidden from other workers for this long, so one whose worker died comes back.
const LEASE: Duration = Duration::from_secs(30);

/// The waits between attempts, in seconds: about three days in all.
const BACKOFF: [u64; 13] =
    [1, 2, 5, 15, 60, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];

#[derive(QueryableByName)]
#[diesel(table_name = deliveries)]
pub struct Job {
    pub id: i64,
    /// The same on every attempt, so that a receiver can tell a repeat.
    pub message_id: Uuid,
    pub recipient: String,
    pub content_sealed: Option<Sealed>,
    pub attempts: i32,
}

pub async fn claim(conn: &mut Conn) -> Result<Option<Job>> {
    let claim = sql("
        UPDATE deliveries
        SET attempts = attempts + 1, next_attempt_at = now() + make_interval(secs => $1)
        WHERE id = (SELECT id FROM deliveries
                    WHERE state = 'pending' AND next_attempt_at <= now()
                    ORDER BY turn, id LIMIT 1
                    FOR UPDATE SKIP LOCKED)
        RETURNING *");
    Ok(claim.bind(LEASE.as_secs_f64()).get_result(conn).await.optional()?)
}

pub async fn delivered(conn: &mut Conn, job: &Job) -> Result<()> {
    sql("UPDATE deliveries
         SET state = 'delivered', finished_at = now(), content_sealed = NULL, last_error = NULL
         WHERE id = $1")
    .bind(job.id)
    .execute(conn)
    .await?;
    Ok(())
}

/// Schedules the next attempt or, after the last, keeps the job as failed.
pub async fn failed(conn: &mut Conn, job: &Job, cause: &str) -> Result<()> {
    sql("UPDATE deliveries
         SET last_error = $2,
             next_attempt_at = now() + make_interval(secs => coalesce($3, 0)),
             state = CASE WHEN $3 IS NULL THEN 'failed' ELSE 'pending' END,
             finished_at = CASE WHEN $3 IS NULL THEN now() END
         WHERE id = $1 AND state = 'pending'")
    .bind(job.id)
    .bind(cause)
    .bind(backoff(job.attempts).map(|wait| wait.as_secs_f64()))
    .execute(conn)
    .await?;
    Ok(())
}

/// Up to a quarter is added at random, so that jobs that failed together don't return together.
fn backoff(attempts: i32) -> Option<Duration> {
    let wait = BACKOFF.get(usize::try_from(attempts - 1).ok()?)?;
    let [chance, ..] = random_bytes();
    Some(Duration::from_secs(*wait).mul_f64(1.0 + f64::from(chance) / 1024.0))
}
