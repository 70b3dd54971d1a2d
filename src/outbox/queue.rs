//! Taking jobs from the `deliveries` table, and noting how they went.

use std::time::Duration;

use diesel::sql_types::{self, BigInt, Bool};
use uuid::Uuid;

use super::attempt::{self, Failure, Retry};
use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::keyring::Sealed;

/// A claimed job is hidden from other workers for this long, so one whose worker died comes back.
/// Unlike a row lock, a lease holds no connection while the job is being sent.
const LEASE: Duration = attempt::TIMEOUT.saturating_mul(2);

/// Jobs that wait for each other. Lanes don't.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lane {
    Mail,
    Webhook(Uuid),
}

#[derive(QueryableByName)]
#[diesel(table_name = deliveries)]
pub struct Job {
    pub id: i64,
    /// The same on every attempt, so that a receiver can tell a repeat.
    pub message_id: Uuid,
    pub recipient: Option<String>,
    pub content_sealed: Option<Sealed>,
    pub attempts: i32,
}

pub async fn claim(conn: &mut Conn, lane: Lane) -> Result<Option<Job>> {
    let (in_lane, webhook) = match lane {
        Lane::Mail => ("webhook_id IS NULL ORDER BY turn, id", None),
        Lane::Webhook(id) => ("webhook_id = $2 ORDER BY next_attempt_at, id", Some(id)),
    };
    let claim = sql(format!(
        "UPDATE deliveries
         SET attempts = attempts + 1, leased_until = now() + make_interval(secs => $1)
         WHERE id = (SELECT id FROM deliveries
                     WHERE state = 'pending' AND next_attempt_at <= now() AND leased_until <= now()
                       AND {in_lane} LIMIT 1
                     FOR UPDATE SKIP LOCKED)
         RETURNING id, message_id, recipient, content_sealed, attempts"
    ));
    Ok(claim.bind(LEASE.as_secs_f64()).bind(webhook).get_result(conn).await.optional()?)
}

/// The webhooks that have a job due, longest waiting first. It hops along the index from one
/// webhook to the next, so the size of a backlog costs nothing.
pub async fn due_webhooks(conn: &mut Conn) -> Result<Vec<Uuid>> {
    let due = sql("
        WITH RECURSIVE head AS (
            (SELECT webhook_id, next_attempt_at FROM deliveries
             WHERE state = 'pending' AND webhook_id IS NOT NULL ORDER BY 1, 2 LIMIT 1)
            UNION ALL
            SELECT next.* FROM head, LATERAL (
                SELECT webhook_id, next_attempt_at FROM deliveries
                WHERE state = 'pending' AND webhook_id > head.webhook_id
                  ORDER BY 1, 2 LIMIT 1) AS next
        )
        SELECT webhook_id FROM head WHERE next_attempt_at <= now() ORDER BY next_attempt_at");
    Ok(due.returning::<sql_types::Uuid>().load(conn).await?)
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

/// Schedules the next attempt, or keeps the job as failed. It does nothing if the lease ran out
/// and another worker has the job by now.
pub async fn failed(conn: &mut Conn, job: &Job, failure: &Failure) -> Result<()> {
    sql("UPDATE deliveries
         SET last_error = $3, attempts = attempts - $5::integer, leased_until = DEFAULT,
             next_attempt_at = now() + make_interval(secs => coalesce($4, 0)),
             state = CASE WHEN $4 IS NULL THEN 'failed' ELSE 'pending' END,
             finished_at = CASE WHEN $4 IS NULL THEN now() END
         WHERE id = $1 AND attempts = $2 AND state = 'pending'")
    .bind(job.id)
    .bind(job.attempts)
    .bind(&failure.cause)
    .bind(failure.retry.wait(job.attempts).map(|wait| wait.as_secs_f64()))
    .bind(matches!(failure.retry, Retry::WhenReady))
    .execute(conn)
    .await?;
    Ok(())
}

#[derive(Queryable)]
pub struct Backlog {
    pub is_mail: bool,
    pub pending: i64,
    pub oldest_seconds: i64,
}

/// One row for mail, and one for all webhooks.
pub async fn backlog(conn: &mut Conn) -> Result<Vec<Backlog>> {
    let measure = "count(*), coalesce(date_part('epoch', now() - min(created_at)), 0)::bigint
                   FROM deliveries WHERE state = 'pending'";
    let backlog = sql(format!(
        "SELECT true, {measure} AND webhook_id IS NULL
         UNION ALL SELECT false, {measure} AND webhook_id IS NOT NULL"
    ));
    Ok(backlog.returning::<(Bool, BigInt, BigInt)>().load(conn).await?)
}
