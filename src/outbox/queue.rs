//! Taking deliveries from the `deliveries` table, and noting how they went.

use std::time::Duration;

use diesel::sql_types::{BigInt, Bool};
use uuid::Uuid;

use super::attempt::{Failure, Retry};
use super::slots::DueWebhook;
use crate::db::Line;
use crate::db::prelude::*;
use crate::domain::error::Result;
use crate::domain::keyring::Sealed;

/// A claimed delivery is hidden from other workers for this long, so one whose worker died comes back.
/// Unlike a row lock, a lease holds no connection while the delivery is being sent.
const LEASE: Duration = Duration::from_secs(30);
/// An attempt that takes longer renews its lease this often.
pub const RENEWAL: Duration = Duration::from_secs(10);

/// All the worker's queries wait in one line, so that they can't crowd out calls.
pub fn line() -> Line {
    Line::of("outbox")
}

/// A worker sends one delivery of a channel at a time, and never waits for another channel's.
#[derive(Clone, Copy)]
pub enum Channel {
    Mail,
    Webhook(Uuid),
}

/// A delivery that this worker has leased.
#[derive(Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct Claimed {
    pub id: i64,
    /// The same on every attempt, so that a receiver can tell a repeat.
    pub message_id: Uuid,
    pub kind: String,
    pub recipient: Option<String>,
    pub content_sealed: Option<Sealed>,
    pub webhook_id: Option<Uuid>,
    pub event_id: Option<i64>,
    pub attempts: i32,
    /// A mail whose code has expired would only lead to an error.
    #[diesel(select_expression = diesel::dsl::sql(IS_OUTDATED))]
    #[diesel(select_expression_type = diesel::expression::SqlLiteral<Bool>)]
    pub is_outdated: bool,
}

/// The times repeat `CODE_LASTS` in `store/sessions.rs` and `LASTS` in `domain/email_code.rs`.
const IS_OUTDATED: &str = "
    deliveries.kind = 'sign-in' AND deliveries.created_at < now() - interval '15 minutes'
    OR deliveries.kind = 'code' AND deliveries.created_at < now() - interval '10 minutes'";

pub async fn claim(conn: &Conn, channel: Channel) -> Result<Option<Claimed>> {
    // What belongs to a deleted Genie or webhook may not have been swept yet.
    let next_in_channel = match channel {
        Channel::Mail => sql("due.webhook_id IS NULL
             AND NOT EXISTS (SELECT FROM mail_pause WHERE mail_pause.next_attempt_at > now())
             AND (due.agent_id IS NULL OR (SELECT true FROM agents WHERE agents.id = due.agent_id))
             ORDER BY due.turn, due.id"),
        Channel::Webhook(id) => compose(
            "due.webhook_id = (SELECT webhooks.id FROM webhooks WHERE webhooks.id = {}
                               AND (webhooks.paused_until > now()) IS NOT TRUE)
             ORDER BY due.next_attempt_at, due.id",
            [value(id)],
        ),
    };
    let claim = compose(
        "UPDATE deliveries
         SET attempts = deliveries.attempts + 1, leased_until = now() + make_interval(secs => {})
         WHERE deliveries.id = (
             SELECT due.id FROM deliveries AS due
             WHERE due.state = 'pending' AND due.next_attempt_at <= now() AND due.leased_until <= now()
               AND {} LIMIT 1 FOR UPDATE SKIP LOCKED)
         RETURNING {}",
        [value(LEASE.as_secs_f64()), Box::new(next_in_channel), columns::<Claimed>()],
    );
    conn.optional(claim.returning::<Columns<Claimed>>()).await
}

/// The webhooks that have a delivery due, longest waiting first. It hops along the index from one
/// webhook to the next, so the size of a backlog costs nothing.
pub async fn due_webhooks(conn: &Conn) -> Result<Vec<DueWebhook>> {
    let due = sql("
        WITH RECURSIVE head AS (
            (SELECT queued.webhook_id, queued.next_attempt_at FROM deliveries AS queued
             WHERE queued.state = 'pending' AND queued.webhook_id IS NOT NULL ORDER BY 1, 2 LIMIT 1)
            UNION ALL
            SELECT next.webhook_id, next.next_attempt_at FROM head, LATERAL (
                SELECT queued.webhook_id, queued.next_attempt_at FROM deliveries AS queued
                WHERE queued.state = 'pending' AND queued.webhook_id > head.webhook_id
                ORDER BY 1, 2 LIMIT 1) AS next
        )
        SELECT head.webhook_id, genie.owner_id
        FROM head, LATERAL (
            SELECT agents.owner_id FROM webhooks JOIN agents ON agents.id = webhooks.agent_id
            WHERE webhooks.id = head.webhook_id AND (webhooks.paused_until > now()) IS NOT TRUE
            OFFSET 0) AS genie
        WHERE head.next_attempt_at <= now() ORDER BY head.next_attempt_at");
    conn.rows(due.returning::<(sql_types::Uuid, sql_types::Uuid)>()).await
}

/// How long until a delivery or a sweep falls due, if any is waiting.
pub async fn until_due(conn: &Conn) -> Result<Option<Duration>> {
    let wait = sql("
        SELECT date_part('epoch', least(due.at, now() + interval '1 day') - now()) FROM (
            SELECT min(greatest(
                queued.next_attempt_at, queued.leased_until,
                (SELECT webhooks.paused_until FROM webhooks WHERE webhooks.id = queued.webhook_id),
                (SELECT mail_pause.next_attempt_at FROM mail_pause WHERE queued.webhook_id IS NULL)))
            FROM deliveries AS queued WHERE queued.state = 'pending'
            UNION ALL SELECT min(sweeps.due_at) FROM sweeps
        ) AS due (at) WHERE due.at IS NOT NULL ORDER BY due.at LIMIT 1");
    let seconds: Option<f64> = conn.optional(wait.returning::<sql_types::Double>()).await?;
    Ok(seconds.map(|seconds| Duration::from_secs_f64(seconds.max(0.0))))
}

pub async fn renew_lease(conn: &Conn, delivery: &Claimed) -> Result<()> {
    let renew = sql("UPDATE deliveries SET leased_until = now() + make_interval(secs => $2)
                     WHERE deliveries.id = $1");
    conn.execute(renew.bind(delivery.id).bind(LEASE.as_secs_f64())).await.map(drop)
}

pub async fn pause_webhook(conn: &Conn, id: Uuid, rest: Duration) -> Result<()> {
    let pause = sql("UPDATE webhooks SET paused_until = now() + make_interval(secs => $2)
                     WHERE webhooks.id = $1");
    conn.execute(pause.bind(id).bind(rest.as_secs_f64())).await.map(drop)
}

pub async fn note_call(conn: &Conn, webhook: Uuid, error: Option<&str>) -> Result<()> {
    let latest = (webhooks::last_attempt_at.eq(diesel::dsl::now), webhooks::last_error.eq(error));
    conn.execute(update(webhooks::table.find(webhook)).set(latest)).await.map(drop)
}

pub async fn discard(conn: &Conn, delivery: &Claimed) -> Result<()> {
    conn.execute(delete(deliveries::table.find(delivery.id))).await.map(drop)
}

pub async fn delivered(conn: &Conn, delivery: &Claimed, is_file: bool) -> Result<()> {
    let finish = update(deliveries::table.find(delivery.id)).set((
        deliveries::state.eq("delivered"),
        deliveries::finished_at.eq(diesel::dsl::now),
        deliveries::content_sealed.eq(None::<Sealed>),
        deliveries::last_error.eq(None::<String>),
        deliveries::written_to_file.eq(is_file),
    ));
    conn.execute(finish).await.map(drop)
}

/// Schedules the next attempt or, with no `wait`, keeps the delivery as failed. It does nothing if
/// the lease ran out and another worker has the delivery by now.
pub async fn failed(
    conn: &Conn,
    delivery: &Claimed,
    failure: &Failure,
    wait: Option<Duration>,
) -> Result<()> {
    let reschedule = sql("
        UPDATE deliveries
        SET last_error = $3, attempts = deliveries.attempts - $5::integer, leased_until = DEFAULT,
            next_attempt_at = now() + make_interval(secs => coalesce($4, 0)),
            state = CASE WHEN $4 IS NULL THEN 'failed' ELSE 'pending' END,
            finished_at = CASE WHEN $4 IS NULL THEN now() END
        WHERE deliveries.id = $1 AND deliveries.attempts = $2 AND deliveries.finished_at IS NULL")
    .bind(delivery.id)
    .bind(delivery.attempts)
    .bind(&failure.cause)
    .bind(wait.map(|wait| wait.as_secs_f64()))
    .bind(matches!(failure.retry, Retry::WhenReady | Retry::Account));
    conn.execute(reschedule).await.map(drop)
}

#[derive(Queryable)]
pub struct Backlog {
    pub is_mail: bool,
    pub pending: i64,
    pub oldest_seconds: i64,
}

/// One row for mail, and one for all webhooks.
pub async fn backlog(conn: &Conn) -> Result<Vec<Backlog>> {
    let measure =
        "count(*), coalesce(date_part('epoch', now() - min(queued.created_at)), 0)::bigint
                   FROM deliveries AS queued WHERE queued.state = 'pending'";
    let backlog = sql(format!(
        "SELECT true, {measure} AND queued.webhook_id IS NULL
         UNION ALL SELECT false, {measure} AND queued.webhook_id IS NOT NULL"
    ));
    conn.rows(backlog.returning::<(Bool, BigInt, BigInt)>()).await
}
