//! The pause that a fault of the sending account puts on all mail, on every instance.

use std::time::Duration;

use diesel::sql_types::Double;
use schemars::JsonSchema;
use serde::Serialize;

use super::prelude::*;

/// Each wait is as long as the pause has lasted, within these bounds.
const SHORTEST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(1800);

/// Why no mail is being sent.
#[derive(Serialize, JsonSchema, Queryable, Selectable)]
#[diesel(table_name = mail_pause)]
pub struct MailPause {
    cause: String,
    since: Timestamp,
    /// When one mail will try whether the fault has passed.
    next_attempt_at: Timestamp,
}

/// With no mail waiting, nothing can find out whether the fault has passed, so none is reported.
pub async fn find(conn: &Conn) -> Result<Option<MailPause>> {
    let is_mail_waiting = diesel::dsl::sql::<sql_types::Bool>(
        "(SELECT true FROM deliveries AS queued WHERE queued.state = 'pending' AND queued.webhook_id IS NULL
          ORDER BY queued.turn, queued.id LIMIT 1)",
    );
    conn.optional(mail_pause::table.filter(is_mail_waiting).select(MailPause::as_select())).await
}

/// Starts or prolongs the pause, and gives the wait until the next attempt.
pub async fn prolong(conn: &Conn, cause: &str) -> Result<Duration> {
    let prolong = sql("
        INSERT INTO mail_pause (cause, since, next_attempt_at)
        VALUES ($1, now(), now() + make_interval(secs => $2))
        ON CONFLICT (id) DO UPDATE
        SET cause = excluded.cause,
            next_attempt_at = greatest(
                excluded.next_attempt_at,
                now() + least(now() - mail_pause.since, make_interval(secs => $3)))
        RETURNING date_part('epoch', mail_pause.next_attempt_at - now())")
    .bind(cause)
    .bind(SHORTEST_WAIT.as_secs_f64())
    .bind(LONGEST_WAIT.as_secs_f64());
    Ok(Duration::from_secs_f64(conn.one(prolong.returning::<Double>()).await?))
}

pub async fn end(conn: &Conn) -> Result<()> {
    conn.execute(delete(mail_pause::table)).await.map(drop)
}

/// For a start, whose settings may have mended the fault.
pub async fn try_now(conn: &Conn) -> Result<()> {
    let try_now = sql("
        WITH hastened AS (UPDATE mail_pause SET next_attempt_at = now() RETURNING mail_pause.since)
        UPDATE deliveries SET next_attempt_at = now()
        WHERE EXISTS (SELECT FROM hastened) AND deliveries.state = 'pending'
          AND deliveries.webhook_id IS NULL AND deliveries.next_attempt_at > now()");
    conn.execute(try_now).await.map(drop)
}
