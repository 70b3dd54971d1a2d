//! Takes queued mails and webhook calls from the `deliveries` table, and records their outcomes.

use std::time::Duration;

use diesel::dsl::{count_star, max, min};
use diesel::query_builder::QueryFragment;
use pending_deliveries as pending;
use time::OffsetDateTime;

use super::attempt::{Failure, Retry};
use super::slots::DueWebhook;
use crate::db::Queue;
use crate::domain::email_code;
use crate::mail_templates::MailKind;
use crate::store::mail_pause::{self as pause, waiting_mail};
use crate::store::prelude::*;
use crate::store::sessions;

/// How long a worker's claim hides a queued mail or webhook call from other workers. If the worker
/// dies, the claim expires. Unlike a row lock, a claim holds no database connection during sending.
const LEASE: Duration = Duration::from_secs(30);
/// While sending a queued mail or webhook call, a worker renews its lease on the row this often.
pub const RENEWAL: Duration = Duration::from_secs(10);

/// Returns the queue in which mail and webhook senders wait their turn for a database connection.
pub fn for_connections() -> Queue {
    Queue::of("outbox")
}

/// A queue of outgoing messages, sent one at a time per worker: all mail, or one webhook's calls.
#[derive(Clone, Copy)]
pub enum Channel {
    Mail,
    Webhook(Uuid),
}

/// A queued mail or webhook call that this worker has reserved for a limited time, to send it.
#[derive(Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct Claimed {
    pub id: i64,
    /// The mail's or webhook call's id. Retries keep it, so that a receiver can detect duplicates.
    pub message_id: Uuid,
    pub kind: String,
    pub recipient: Option<String>,
    pub content_sealed: Option<Sealed>,
    pub webhook_id: Option<Uuid>,
    pub event_id: Option<i64>,
    pub attempts: i32,
    pub last_error: Option<String>,
    pub created_at: OffsetDateTime,
    #[diesel(select_expression = seconds_until(deliveries::created_at.nullable()))]
    seconds_until_created: f64,
}

impl Claimed {
    /// Whether this mail holds a sign-in or verification code that has already expired.
    pub fn is_outdated(&self) -> bool {
        let lasting =
            [(MailKind::SignIn, sessions::CODE_LASTS), (MailKind::Code, email_code::LASTS)];
        lasting.iter().any(|(kind, lasts)| {
            self.kind == kind.name() && -self.seconds_until_created > lasts.as_secs_f64()
        })
    }
}

/// Reserves the next mail or webhook call that is due on `channel`. It skips those whose Genie or
/// webhook has been deleted, which stay in the table until a background job removes them.
pub async fn claim(conn: &Conn, channel: Channel) -> Result<Option<Claimed>> {
    let is_due = pending::next_attempt_at.le(NOW).and(pending::leased_until.le(NOW));
    match channel {
        Channel::Mail => {
            let pause = mail_pause::table.filter(mail_pause::next_attempt_at.gt(NOW));
            let is_paused = exists(pause.select(mail_pause::id));
            let genie = agents::table
                .filter(agents::id.nullable().eq(pending::agent_id))
                .select(agents::id);
            let is_in_force = pending::agent_id.is_null().or(genie.single_value().is_not_null());
            let due = waiting_mail().filter(is_due.and(not(is_paused)).and(is_in_force));
            lease(conn, due.select(pending::id).limit(1).for_update().skip_locked()).await
        }
        Channel::Webhook(id) => {
            let unpaused = webhooks::table
                .find(id)
                .filter(webhooks::paused_until.is_null().or(webhooks::paused_until.le(NOW)));
            let due = pending::table.filter(
                is_due.and(pending::webhook_id.eq(unpaused.select(webhooks::id).single_value())),
            );
            let due = due.order((pending::next_attempt_at, pending::id));
            lease(conn, due.select(pending::id).limit(1).for_update().skip_locked()).await
        }
    }
}

async fn lease(conn: &Conn, id: impl QueryFragment<Pg>) -> Result<Option<Claimed>> {
    let leased = (
        deliveries::attempts.eq(deliveries::attempts + 1),
        deliveries::leased_until.eq(from_now(LEASE.as_secs_f64())),
    );
    let lease = update(deliveries::table.filter(IsAmong(deliveries::id, id))).set(leased);
    conn.optional(lease.returning(Claimed::as_returning())).await
}

pub async fn due_webhooks(conn: &Conn) -> Result<Vec<DueWebhook>> {
    let due = Sql::new(include_str!("../store/sql/webhooks_due.sql"));
    conn.rows(due).await
}

/// Returns the seconds until the next queued mail or webhook call is due, up to a day.
pub async fn until_due(conn: &Conn) -> Result<f64> {
    let webhook = webhooks::table
        .filter(webhooks::id.nullable().eq(pending::webhook_id))
        .select(webhooks::paused_until);
    let mail =
        mail_pause::table.filter(pending::webhook_id.is_null()).select(mail_pause::next_attempt_at);
    let own =
        greatest::<Timestamptz, _, _>(pending::next_attempt_at, pending::leased_until).nullable();
    let pause =
        greatest::<Nullable<Timestamptz>, _, _>(webhook.single_value(), mail.single_value());
    let due_at = greatest::<Nullable<Timestamptz>, _, _>(own, pause);
    conn.one(pending::table.select(seconds_until(min(due_at)))).await
}

pub async fn renew_lease(conn: &Conn, delivery: &Claimed) -> Result<()> {
    let renewed = deliveries::leased_until.eq(from_now(LEASE.as_secs_f64()));
    conn.execute(update(deliveries::table.find(delivery.id)).set(renewed)).await.map(drop)
}

pub async fn pause_webhook(conn: &Conn, id: Uuid, rest: Duration) -> Result<()> {
    let paused = webhooks::paused_until.eq(from_now(rest.as_secs_f64()).nullable());
    conn.execute(update(webhooks::table.find(id)).set(paused)).await.map(drop)
}

pub async fn note_call(conn: &Conn, webhook: Uuid, error: Option<&str>) -> Result<()> {
    let latest = (webhooks::last_attempt_at.eq(NOW), webhooks::last_error.eq(error));
    conn.execute(update(webhooks::table.find(webhook)).set(latest)).await.map(drop)
}

pub async fn discard(conn: &Conn, delivery: &Claimed) -> Result<()> {
    conn.execute(delete(deliveries::table.find(delivery.id))).await.map(drop)
}

pub async fn delivered(conn: &Conn, delivery: &Claimed, is_file: bool) -> Result<()> {
    let finish = update(deliveries::table.find(delivery.id)).set((
        deliveries::state.eq("delivered"),
        deliveries::finished_at.eq(NOW),
        deliveries::content_sealed.eq(None::<Sealed>),
        deliveries::last_error.eq(None::<String>),
        deliveries::written_to_file.eq(is_file),
    ));
    conn.execute(finish).await.map(drop)
}

/// Warns Genie owners that the mail server refuses mail, and returns whether the warning was
/// stored. It is stored as a `mail_pause` row with no wait, so sending continues. A mail that has
/// failed before only updates an existing warning: if the warning was cleared meanwhile, other mail
/// has shown that our mail account works.
pub async fn report_refusal(conn: &Conn, delivery: &Claimed, cause: &str) -> Result<bool> {
    let is_reported = delivery.last_error.is_none() || pause::has_begun(conn).await?;
    if is_reported {
        pause::report(conn, cause, Duration::ZERO).await?;
    }
    Ok(is_reported)
}

/// Schedules the retry of a mail or webhook call or, with no `wait`, marks it as failed. Nothing
/// changes if another worker has reserved it since. A mail whose failure may be a problem with our
/// account at the mail server goes to the back of the queue, so that other mail is tried first.
pub async fn failed(
    conn: &Conn,
    delivery: &Claimed,
    failure: &Failure,
    wait: Option<Duration>,
    refunds_attempt: bool,
) -> Result<()> {
    let queued = pending::table.filter(pending::webhook_id.is_null()).select(max(pending::turn));
    let at_the_back = deliveries::turn.eq(queued.single_value().assume_not_null() + 1);
    let outcome = (
        deliveries::last_error.eq(&failure.cause),
        deliveries::attempts.eq(delivery.attempts - i32::from(refunds_attempt)),
        deliveries::leased_until.eq(NOW),
        deliveries::next_attempt_at.eq(from_now(wait.unwrap_or_default().as_secs_f64())),
        wait.is_none().then_some((deliveries::state.eq("failed"), deliveries::finished_at.eq(NOW))),
        matches!(failure.retry, Retry::Account | Retry::AccountOrMail).then_some(at_the_back),
    );
    let is_still_ours =
        deliveries::attempts.eq(delivery.attempts).and(deliveries::finished_at.is_null());
    conn.execute(update(deliveries::table.find(delivery.id).filter(is_still_ours)).set(outcome))
        .await
        .map(drop)
}

/// Returns the length and the oldest item's age in seconds, for the mail and webhook queues.
pub async fn backlog(conn: &Conn) -> Result<[(&'static str, i64, i64); 2]> {
    let measure = (count_star(), seconds_until(min(pending::created_at)));
    let (mail, webhooks) = try_join!(
        conn.one(pending::table.filter(pending::webhook_id.is_null()).select(measure)),
        conn.one(pending::table.filter(pending::webhook_id.is_not_null()).select(measure)),
    )?;
    let row = |channel, (count, until_oldest): (i64, f64)| {
        (channel, count, (-until_oldest).max(0.0).round() as i64)
    };
    Ok([row("mail", mail), row("webhook", webhooks)])
}
